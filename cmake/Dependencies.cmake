# The system libraries that Tercet builds on. scripts/build installs them.
find_package(Threads REQUIRED)
find_package(absl REQUIRED GLOBAL)
find_package(fmt REQUIRED)
find_package(RocksDB REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc data)
find_package(EXPAT REQUIRED)
find_package(ZLIB REQUIRED)
find_package(BZip2 REQUIRED)
# CONFIG passes over the Findzstd module that RocksDB brings, which defines other targets.
find_package(zstd REQUIRED CONFIG)
find_package(tomlplusplus REQUIRED)
find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)
