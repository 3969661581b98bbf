// error: roaring.hh. Install CRoaring
#include <bsi/detail/layers/roaring_headers.hpp>
