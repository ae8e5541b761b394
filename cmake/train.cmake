# Builds a copy of the program that counts its branches, runs it on a sample, and puts the counts
# beside the objects of BUILD. See profile.cmake. If a step fails, the build goes on without them.

set(trainer ${BUILD}/trainer)
set(samples ${SOURCE}/pcaps)

macro(step)
    execute_process(COMMAND ${ARGN} OUTPUT_FILE ${trainer}/log ERROR_FILE ${trainer}/log
                    RESULT_VARIABLE status)
    if(NOT status EQUAL 0)
        message(WARNING "Building without a profile; ${trainer}/log says why.")
        return()
    endif()
endmacro()

# One thread, so that no count is lost.
macro(train)
    step(${trainer}/rrsight ${ARGN} --threads 1 --anchor ${samples}/busy-resolver-anchor.zone)
endmacro()

file(GLOB_RECURSE old_counts ${trainer}/CMakeFiles/*.gcda ${BUILD}/CMakeFiles/*.gcda)
if(old_counts)
    file(REMOVE ${old_counts})
endif()

cmake_host_system_information(RESULT cores QUERY NUMBER_OF_LOGICAL_CORES)
step(${CMAKE_COMMAND} -S ${SOURCE} -B ${trainer} -G ${GENERATOR} -C ${trainer}/settings.cmake
     -DRRSIGHT_LTO=OFF -DRRSIGHT_TRAINER_FOR=${BUILD})
step(${CMAKE_COMMAND} --build ${trainer} --target rrsight --parallel ${cores})

train(report --format pcapng -o ${trainer}/sample.pcapng ${samples}/busy-resolver.pcap.xz)
train(report ${trainer}/sample.pcapng)
train(report --format jsonl --records ${trainer}/sample.pcapng)
train(summary ${trainer}/sample.pcapng)
train(summary ${samples}/busy-resolver.pcap.xz)

file(COPY ${trainer}/CMakeFiles DESTINATION ${BUILD} FILES_MATCHING PATTERN "*.gcda")
