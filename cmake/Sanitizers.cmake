# The flags for TERCET_SANITIZE and TERCET_FUZZ, which apply to every target.

if(TERCET_SANITIZE STREQUAL "address")
  # libstdc++'s assertions find an index that is out of range but inside the allocation.
  set(sanitizer_flags -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
elseif(TERCET_SANITIZE STREQUAL "thread")
  set(sanitizer_flags -fsanitize=thread)
elseif(TERCET_SANITIZE)
  message(FATAL_ERROR "TERCET_SANITIZE is address or thread, not ${TERCET_SANITIZE}")
endif()
if(TERCET_SANITIZE)
  add_compile_options(${sanitizer_flags} -fno-omit-frame-pointer)
  add_link_options(${sanitizer_flags})
endif()

if(TERCET_FUZZ)
  if(NOT CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
    message(FATAL_ERROR "TERCET_FUZZ needs Clang; scripts/fuzz installs and chooses it")
  endif()
  add_compile_options(-fsanitize=fuzzer-no-link)
  add_link_options(-fsanitize=fuzzer-no-link)
endif()
