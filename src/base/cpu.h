// Choosing code by what the processor can do.
#pragma once

// Compiles a function a second time for processors from about 2015 on, which have AVX2, BMI2 and
// POPCNT. The loader picks one, and does so too early for ThreadSanitizer.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__)
#define TERCET_CPU_CLONES [[gnu::target_clones("arch=x86-64-v3", "default")]]
#else
#define TERCET_CPU_CLONES
#endif
