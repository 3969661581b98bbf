# Builds project/, a user's project, once for each way to reach bsi and CRoaring. check.cmake describes the arguments.

function(bsi_add_consumer name route roaring)
  add_test(NAME consumer.${name} COMMAND "${CMAKE_COMMAND}"
    -DROUTE=${route} -DROARING=${roaring}
    "-DBSI_SOURCE=${PROJECT_SOURCE_DIR}" "-DSCRATCH=${CMAKE_CURRENT_BINARY_DIR}/${name}"
    "-DGENERATOR=${CMAKE_GENERATOR}" "-DCOMPILER=${CMAKE_CXX_COMPILER}"
    "-DROARING_PACKAGE=${roaring_DIR}" "-DROARING_LIBRARY=$<TARGET_FILE:${bsi_roaring}>"
    "-DROARING_INCLUDE=$<TARGET_PROPERTY:${bsi_roaring},INTERFACE_INCLUDE_DIRECTORIES>"
    ${ARGN} -P "${CMAKE_CURRENT_SOURCE_DIR}/check.cmake")
endfunction()

bsi_add_consumer(package package installed -DFLAGS=-O2 -DTWO_UNITS=ON)
bsi_add_consumer(package_parent_roaring package namespaced)
bsi_add_consumer(package_missing_roaring package missing)
bsi_add_consumer(fetch_content_clang fetch_content installed -DFLAGS=-O2 -DCOMPILER=clang++)
bsi_add_consumer(subdirectory subdirectory installed)
bsi_add_consumer(subdirectory_parent_roaring subdirectory namespaced)
bsi_add_consumer(subdirectory_plain_roaring subdirectory plain)
bsi_add_consumer(subdirectory_roaring_source_tree subdirectory source_tree)
bsi_add_consumer(subdirectory_missing_roaring subdirectory missing)

add_test(NAME consumer.later_versions COMMAND "${CMAKE_COMMAND}"
  "-DBSI_SOURCE=${PROJECT_SOURCE_DIR}" "-DSCRATCH=${CMAKE_CURRENT_BINARY_DIR}/later_versions"
  "-DGENERATOR=${CMAKE_GENERATOR}" "-DCOMPILER=${CMAKE_CXX_COMPILER}" "-DROARING_PACKAGE=${roaring_DIR}"
  -P "${CMAKE_CURRENT_SOURCE_DIR}/later_versions.cmake")
