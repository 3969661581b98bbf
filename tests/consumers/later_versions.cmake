# Installs bsi in SCRATCH as if it were version 2.3.0, and checks which requests find_package accepts.

cmake_minimum_required(VERSION 3.21)

file(REMOVE_RECURSE "${SCRATCH}")
set(configure "${CMAKE_COMMAND}" -G "${GENERATOR}" "-DCMAKE_CXX_COMPILER=${COMPILER}" "-Droaring_DIR=${ROARING_PACKAGE}")

file(WRITE "${SCRATCH}/version.cmake" "set(PROJECT_VERSION 2.3.0)\n")
execute_process(COMMAND ${configure} -S "${BSI_SOURCE}" -B "${SCRATCH}/bsi"
  "-DCMAKE_PROJECT_bsi_INCLUDE=${SCRATCH}/version.cmake"
  -DCMAKE_DISABLE_FIND_PACKAGE_GTest=ON -DCMAKE_DISABLE_FIND_PACKAGE_benchmark=ON COMMAND_ERROR_IS_FATAL ANY)
execute_process(COMMAND "${CMAKE_COMMAND}" --install "${SCRATCH}/bsi" --prefix "${SCRATCH}/installed"
  OUTPUT_QUIET COMMAND_ERROR_IS_FATAL ANY)

file(WRITE "${SCRATCH}/project/CMakeLists.txt" [[
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)
foreach(request 0.1 2.1 2.3)
  find_package(bsi ${request} CONFIG REQUIRED PATHS "${PREFIX}" NO_DEFAULT_PATH)
endforeach()
find_package(bsi 2.4 CONFIG QUIET PATHS "${PREFIX}" NO_DEFAULT_PATH)
if(bsi_FOUND)
  message(FATAL_ERROR "A request for 2.4 accepted ${bsi_VERSION}")
endif()
]])
execute_process(COMMAND ${configure} -S "${SCRATCH}/project" -B "${SCRATCH}/build" "-DPREFIX=${SCRATCH}/installed"
  COMMAND_ERROR_IS_FATAL ANY)
