# Configures, builds and runs project/ in the directory SCRATCH.
#
#   ROUTE      how it reaches bsi: package, fetch_content or subdirectory
#   ROARING    installed, missing, or the project's own target: namespaced (roaring::roaring), plain (roaring),
#              or source_tree, which is laid out as CRoaring's was before 4.3.6
#   FLAGS      its compiler flags; without any it builds unoptimised, as a debug build does
#   TWO_UNITS  whether a second translation unit includes bsi

cmake_minimum_required(VERSION 3.21)

function(run)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY "${SCRATCH}" COMMAND_ERROR_IS_FATAL ANY)
endfunction()

file(REMOVE_RECURSE "${SCRATCH}")
file(MAKE_DIRECTORY "${SCRATCH}")
set(configure "${CMAKE_COMMAND}" -G "${GENERATOR}" --no-warn-unused-cli
  "-DCMAKE_CXX_COMPILER=${COMPILER}" "-Droaring_DIR=${ROARING_PACKAGE}")

# A copy of the working tree, so that uncommitted changes are tested and the source can be taken away.
if(NOT ROUTE STREQUAL "subdirectory")
  foreach(entry CMakeLists.txt LICENSE apps bench cmake examples include tests)
    file(COPY "${BSI_SOURCE}/${entry}" DESTINATION "${SCRATCH}/source")
  endforeach()
endif()

if(ROUTE STREQUAL "package")
  run(${configure} -S source -B source/build
    -DCMAKE_DISABLE_FIND_PACKAGE_GTest=ON -DCMAKE_DISABLE_FIND_PACKAGE_benchmark=ON)
  run("${CMAKE_COMMAND}" --install source/build --prefix "${SCRATCH}/installed")
  file(REMOVE_RECURSE "${SCRATCH}/source")
  file(RENAME "${SCRATCH}/installed" "${SCRATCH}/moved")
  list(APPEND configure "-DCMAKE_PREFIX_PATH=${SCRATCH}/moved")
elseif(ROUTE STREQUAL "fetch_content")
  # Inside a git hook these variables point at the enclosing repository.
  foreach(variable GIT_DIR GIT_INDEX_FILE GIT_WORK_TREE)
    unset(ENV{${variable}})
  endforeach()
  run(git -C source init --quiet --initial-branch=main)
  run(git -C source add .)
  run(git -C source -c user.name=bsi -c user.email=bsi@example.invalid -c commit.gpgsign=false
    commit --quiet --message=Snapshot)
  list(APPEND configure "-DBSI_URL=file://${SCRATCH}/source")
else()
  list(APPEND configure "-DBSI_SOURCE=${BSI_SOURCE}")
endif()

if(NOT ROARING STREQUAL "installed")
  list(APPEND configure -DCMAKE_DISABLE_FIND_PACKAGE_roaring=ON)
endif()
list(APPEND configure -S "${CMAKE_CURRENT_LIST_DIR}/project" -B build "-DCMAKE_CXX_FLAGS=${FLAGS}"
  -DROUTE=${ROUTE} -DROARING=${ROARING} -DTWO_UNITS=${TWO_UNITS}
  "-DROARING_INCLUDE=${ROARING_INCLUDE}" "-DROARING_LIBRARY=${ROARING_LIBRARY}")

if(ROARING STREQUAL "missing")
  execute_process(COMMAND ${configure} WORKING_DIRECTORY "${SCRATCH}" RESULT_VARIABLE status ERROR_VARIABLE errors)
  if(status EQUAL 0 OR NOT errors MATCHES "bsi needs CRoaring.*apt-get install libroaring-dev")
    message(FATAL_ERROR "Expected a failure that says how to install CRoaring, but got:\n${errors}")
  endif()
  return()
endif()

run(${configure})
run("${CMAKE_COMMAND}" --build build --parallel 1)
run("${SCRATCH}/build/consumer")

execute_process(COMMAND "${CMAKE_CTEST_COMMAND}" --show-only WORKING_DIRECTORY "${SCRATCH}/build" OUTPUT_VARIABLE tests)
if(NOT tests MATCHES "Total Tests: 0")
  message(FATAL_ERROR "bsi added tests to the project:\n${tests}")
endif()

run("${CMAKE_COMMAND}" --install build --prefix "${SCRATCH}/consumer_prefix")
if(EXISTS "${SCRATCH}/consumer_prefix")
  message(FATAL_ERROR "bsi added files to the project's installation")
endif()
