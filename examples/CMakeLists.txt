# OpenMP comes with g++. The sanitizers' compiler needs a package for it, and they have the threads' own tests.
find_package(OpenMP QUIET COMPONENTS CXX)
if(OpenMP_CXX_FOUND AND NOT BSI_SANITIZERS)
  add_executable(pool pool/main.cpp)
  bsi_developer_target(pool)
  target_link_libraries(pool PRIVATE OpenMP::OpenMP_CXX)
  add_test(NAME examples.pool COMMAND pool)
endif()
