# Builds the program in TRAINER, runs it on a sample, and puts its counts beside the objects of
# BUILD. See profile.cmake.

cmake_host_system_information(RESULT cores QUERY NUMBER_OF_LOGICAL_CORES)
execute_process(COMMAND ${CMAKE_COMMAND} --build ${TRAINER} --target rrsight --parallel ${cores}
                OUTPUT_VARIABLE log ERROR_VARIABLE log RESULT_VARIABLE status)
if(NOT status EQUAL 0)
    message(FATAL_ERROR "${log}")
endif()

function(forget_counts)
    file(GLOB_RECURSE counts ${TRAINER}/CMakeFiles/*.gcda ${BUILD}/CMakeFiles/*.gcda)
    if(counts)
        file(REMOVE ${counts})
    endif()
endfunction()

# One thread, so that no count is lost.
function(train)
    execute_process(COMMAND ${TRAINER}/rrsight ${ARGN} --threads 1
                            --anchor ${SAMPLES}/busy-resolver-anchor.zone
                    OUTPUT_QUIET RESULT_VARIABLE status)
    if(NOT status EQUAL 0)
        message(WARNING "The profile is incomplete: rrsight ${ARGN} gave ${status}")
    endif()
endfunction()

forget_counts()
train(report --format pcapng -o ${TRAINER}/sample.pcapng ${SAMPLES}/busy-resolver.pcap.xz)
train(summary ${SAMPLES}/busy-resolver.pcap.xz)
train(summary ${TRAINER}/sample.pcapng)
train(report ${TRAINER}/sample.pcapng)
train(report --format jsonl --records ${TRAINER}/sample.pcapng)

file(COPY ${TRAINER}/CMakeFiles DESTINATION ${BUILD} FILES_MATCHING PATTERN "*.gcda")
