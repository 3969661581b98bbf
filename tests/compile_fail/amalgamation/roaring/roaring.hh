// Stands in for an amalgamated CRoaring before 4.5.0: it has the class, and nothing about containers.
#pragma once

namespace roaring {
class Roaring {};
}  // namespace roaring
