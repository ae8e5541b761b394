# Warnings, hardening and sanitizers.

set(RRSIGHT_WARNINGS -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes
    -Wmissing-prototypes -Wformat=2 -Wvla)
if(RRSIGHT_WERROR)
    list(APPEND RRSIGHT_WARNINGS -Werror)
endif()

add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64 RRSIGHT_VERSION="${PROJECT_VERSION}")

include(CheckPIESupported)
check_pie_supported()
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-fstack-protector-strong -fstack-clash-protection -fno-semantic-interposition
                    -fno-plt)
add_link_options(LINKER:-z,relro LINKER:-z,now LINKER:-z,noexecstack)

if(RRSIGHT_SANITIZE)
    # Line numbers are all that a report needs, and more makes every test slow to link.
    add_compile_options(-fsanitize=${RRSIGHT_SANITIZE} -fno-sanitize-recover=all
                        -fno-omit-frame-pointer -O1 -g1)
    add_link_options(-fsanitize=${RRSIGHT_SANITIZE})
elseif(NOT CMAKE_BUILD_TYPE STREQUAL "Debug")
    # Fortified calls need optimisation, and hide accesses from the sanitizers.
    add_compile_options(-U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2)
endif()

# See TABLE_SIZE in base/util.h.
if(RRSIGHT_FUZZ)
    add_compile_definitions(RRSIGHT_SMALL_TABLES)
    # Edges guide the fuzzer. Tracing stack depth and the targets of calls slows every input.
    add_compile_options(-O2 -fno-sanitize-coverage=stack-depth,indirect-calls)
endif()

# On x86, a prefetch for writing is otherwise one for reading, and gcc clears a small struct with an
# instruction that is slow to start.
if(CMAKE_BUILD_TYPE STREQUAL "Release" AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
    add_compile_options(-mprfchw $<$<C_COMPILER_ID:GNU>:-mstringop-strategy=libcall>)
endif()

# The hot paths cross every layer, in small functions.
include(CheckIPOSupported)
check_ipo_supported(RESULT lto_works)
option(RRSIGHT_LTO "Optimise release builds at link time" ${lto_works})
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION_RELEASE ${RRSIGHT_LTO})
