// Names the legacy encoding of text that is not UTF-8.
#pragma once

#include <string>
#include <string_view>

namespace bsi::apps {

/// An iconv name. It is empty for text in Latin letters, whose code pages a table's few words cannot tell
/// apart, and in a build without uchardet.
[[nodiscard]] std::string guess_encoding(std::string_view bytes);

}  // namespace bsi::apps
