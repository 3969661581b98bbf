// Wide keys: 64-bit, hashed or text ids, given dense positions in buckets. It brings the core and
// <bsi/io.hpp>.
#pragma once

#include "bsi/bsi.hpp"
#include "bsi/bucketed/detail/stored.hpp"
#include "bsi/bucketed/encoding.hpp"
#include "bsi/bucketed/vector.hpp"
#include "bsi/io.hpp"
#include "bsi/murmur3.hpp"
