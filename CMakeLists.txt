cmake_minimum_required(VERSION 3.18)
project(rrsight VERSION 1.1.0 LANGUAGES C
        DESCRIPTION "Validate the DNSSEC in packet captures")

set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(RRSIGHT_TESTS "Build the tests" OFF)
option(RRSIGHT_WERROR "Treat warnings as errors" OFF)
set(RRSIGHT_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=")

set(RRSIGHT_LAYERS base capture decode validate analyze ui)
include(cmake/flags.cmake)
include(cmake/profile.cmake)
include(cmake/layer.cmake)

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(BZip2 REQUIRED)
pkg_check_modules(PCAP REQUIRED IMPORTED_TARGET libpcap)
pkg_check_modules(CODECS REQUIRED IMPORTED_TARGET zlib libzstd liblzma liblz4)
pkg_check_modules(CRYPTO REQUIRED IMPORTED_TARGET libcrypto>=3)
pkg_check_modules(CARES REQUIRED IMPORTED_TARGET libcares)
pkg_check_modules(NGHTTP2 REQUIRED IMPORTED_TARGET libnghttp2)
pkg_check_modules(NGHTTP3 REQUIRED IMPORTED_TARGET libnghttp3)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(NCURSES REQUIRED IMPORTED_TARGET ncursesw)

include(cmake/dnstap.cmake)

rrsight_layer(base)
rrsight_layer(capture USES base LIBRARIES PkgConfig::PCAP PkgConfig::CODECS BZip2::BZip2
              dnstap_proto
              PkgConfig::CRYPTO PkgConfig::NGHTTP2 PkgConfig::NGHTTP3 Threads::Threads)
rrsight_layer(decode USES base LIBRARIES PkgConfig::JANSSON)
rrsight_layer(validate USES decode LIBRARIES PkgConfig::CRYPTO Threads::Threads)
rrsight_layer(analyze USES capture validate LIBRARIES PkgConfig::CARES PkgConfig::CRYPTO Threads::Threads m)
rrsight_layer(ui USES analyze LIBRARIES PkgConfig::NCURSES PkgConfig::JANSSON Threads::Threads m)

add_executable(rrsight ui/main.c)
target_link_libraries(rrsight PRIVATE rrsight_ui)
target_compile_options(rrsight PRIVATE ${RRSIGHT_WARNINGS})

if(RRSIGHT_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()

include(cmake/package.cmake)
