# Stands in for CRoaring's source tree before 4.3.6, whose target does not lead to ../cpp/roaring.hh.

find_file(real_header roaring/roaring.hh PATHS ${ROARING_INCLUDE} NO_DEFAULT_PATH REQUIRED)
add_library(roaring INTERFACE)
target_include_directories(roaring INTERFACE ${ROARING_INCLUDE})
target_compile_definitions(roaring INTERFACE "CONSUMER_REAL_ROARING_HH=\"${real_header}\"")
target_link_libraries(roaring INTERFACE "${ROARING_LIBRARY}")
