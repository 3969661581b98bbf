# The entry point of find_package(bsi CONFIG). Defines bsi::bsi.

if(TARGET bsi::bsi)
  return()
endif()

include(CMakeFindDependencyMacro)
find_dependency(Threads)

include("${CMAKE_CURRENT_LIST_DIR}/bsi-roaring.cmake")
bsi_find_roaring(_bsi_roaring bsi_NOT_FOUND_MESSAGE)
if(_bsi_roaring)
  include("${CMAKE_CURRENT_LIST_DIR}/bsi-targets.cmake")
  bsi_link_roaring(bsi::bsi ${_bsi_roaring})
else()
  set(bsi_FOUND FALSE)
endif()
unset(_bsi_roaring)
