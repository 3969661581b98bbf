#include "csv/encoding_guess.hpp"

#ifdef BSI_HAS_UCHARDET
#include <uchardet/uchardet.h>
#endif

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>

#include <bsi/table/detail/text.hpp>
#include "csv/library.hpp"

namespace bsi::apps {
namespace {

[[nodiscard]] std::string detected_encoding([[maybe_unused]] std::string_view bytes) {
#ifdef BSI_HAS_UCHARDET
  const std::unique_ptr<uchardet, decltype(&uchardet_delete)> detector(uchardet_new(), uchardet_delete);
  if (uchardet_handle_data(detector.get(), bytes.data(), bytes.size()) != 0) return "";
  uchardet_data_end(detector.get());
  return uchardet_get_charset(detector.get());
#else
  return "";
#endif
}

// The bytes that are not ASCII.
struct HighBytes {
  std::size_t count = 0;
  std::size_t alone = 0;          // With ASCII on both sides, as an accent or a currency sign is.
  std::size_t below_letters = 0;  // Most code pages for alphabets keep their letters from 0xC0 up.
  bool could_be_chinese = true;   // GB 2312 has only pairs of bytes from 0xA1 up.
};

[[nodiscard]] HighBytes survey_high_bytes(std::string_view bytes) {
  const auto is_high = [](char byte) { return byte_of(byte) >= 0x80U; };
  HighBytes high;
  while (!bytes.empty()) {
    static_cast<void>(take_while(bytes, [&](char byte) { return !is_high(byte); }));
    const std::string_view run = take_while(bytes, is_high);
    high.count += run.size();
    high.alone += run.size() == 1 ? 1U : 0U;
    high.could_be_chinese &= run.size() % 2 == 0;
    for (const char byte : run) {
      high.below_letters += byte_of(byte) < 0xC0U ? 1U : 0U;
      high.could_be_chinese &= byte_of(byte) >= 0xA1U;
    }
  }
  return high;
}

}  // namespace

std::string guess_encoding(std::string_view bytes) {
  constexpr auto east_asian =
      std::to_array<std::string_view>({"gb18030", "big5", "shift_jis", "euc-jp", "euc-kr", "uhc", "euc-tw"});
  constexpr auto other_alphabets = std::to_array<std::string_view>(
      {"windows-1251", "windows-1253", "windows-1255", "windows-1256", "iso-8859-5", "iso-8859-6",
       "iso-8859-7", "iso-8859-8", "koi8-r", "ibm866", "tis-620", "iso-8859-11"});
  constexpr std::size_t shortest_word = 4;

  const HighBytes high = survey_high_bytes(bytes);
  if (high.count < shortest_word || high.alone * 2 > high.count) return "";
  std::string name = detected_encoding(bytes);
  if (name.empty() || is_any_word(name, east_asian)) return name;
  // The detector takes a few Chinese words for an alphabet, though a fifth of it would be punctuation.
  if (high.could_be_chinese && high.below_letters * 5 >= high.count) return "GB18030";
  // The two share their small letters, and tables come from Windows far more often.
  if (name == "MAC-CYRILLIC") return "WINDOWS-1251";
  return is_any_word(name, other_alphabets) ? name : "";
}

}  // namespace bsi::apps
