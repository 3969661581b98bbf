if(NOT benchmark_FOUND)
  message(STATUS "Google Benchmark (libbenchmark-dev) was not found, so there is no bsi_bench target")
  return()
endif()

find_path(BITMAGIC_INCLUDE_DIR bm/bm.h)
if(NOT BITMAGIC_INCLUDE_DIR)
  message(STATUS "BitMagic (bmagic) was not found, so there is no bsi_bench target")
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(bsi_bench ${sources})
bsi_developer_target(bsi_bench)
target_include_directories(bsi_bench SYSTEM PRIVATE ${BITMAGIC_INCLUDE_DIR})
target_link_libraries(bsi_bench PRIVATE benchmark::benchmark)

# BitMagic chooses its SIMD code when it is compiled, so it is given AVX2 if this machine has that.
include(CheckCXXSourceRuns)
check_cxx_source_runs("int main() { return __builtin_cpu_supports(\"avx2\") ? 0 : 1; }" BSI_BENCH_HAS_AVX2)
if(BSI_BENCH_HAS_AVX2)
  set_source_files_properties(bitmagic.cpp PROPERTIES COMPILE_OPTIONS "-mavx2;-mbmi;-mbmi2;-mlzcnt;-mpopcnt;-DBMAVX2OPT")
endif()
