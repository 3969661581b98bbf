// error: roaring.hh. Install CRoaring
#include <bsi/detail/roaring_headers.hpp>
