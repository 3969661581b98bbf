// Binds the steps of a write to a store: the splitter, the facts that it finds, and a shard's builder.

#include <bsi/study/detail/store/write/shard_builder.hpp>
#include <bsi/study/detail/store/write/splitter.hpp>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "native/store.hpp"

namespace bsi::python {
namespace {

void bind_write_jobs(nb::module_& module) {
  using namespace tabular;
  const nb::arg given;
  const auto optional = nb::arg().none();
  module.attr("BUNDLE_SIZE") = bundle_size;
  nb::class_<WriteJob>(module, "WriteJob")
      .def(
          "__init__",
          [](WriteJob* made, StoredKind kind, std::vector<std::string> names,
             std::vector<std::string> sources, const Study& reading, std::uint32_t shards,
             std::optional<IdType> id_type, std::optional<std::int32_t> scale, bool skips_nulls,
             std::uint64_t shard_limit) {
            new (made) WriteJob{kind,  std::move(names), std::move(sources), reading, shards, id_type,
                                scale, skips_nulls,      shard_limit};
          },
          given, given, given, given, given, optional, optional, given, given)
      .def("places_in", [](const WriteJob& job, TableSource& source) {
        return WrittenColumns(source, job).table.places();
      });

  nb::class_<WriteFacts>(module, "WriteFacts")
      .def(nb::init())
      .def("merge", [](WriteFacts& facts, BytesView other) { facts.merge(facts_in(other.bytes)); })
      .def("serialize", [](const WriteFacts& facts) { return Bytes{bytes_of(facts)}; })
      .def_ro("rows", &WriteFacts::rows)
      .def_ro("order", &WriteFacts::order)
      .def_prop_ro("id_type",
                   [](const WriteFacts& facts) {
                     return facts.id_type ? std::optional(static_cast<std::uint8_t>(*facts.id_type))
                                          : std::nullopt;
                   })
      .def_prop_ro("days",
                   [](const WriteFacts& facts) { return std::vector(facts.days.begin(), facts.days.end()); })
      .def("remarks", &WriteFacts::remarks)
      .def("meaning", [](const WriteFacts& facts, const WriteJob& job, std::size_t name) {
        const Meaning meaning = facts.meaning(job, name);
        const ValueFacts own = name < facts.values.size() ? facts.values[name] : ValueFacts{};
        return std::tuple(meaning.decimals, static_cast<std::uint8_t>(meaning.origin),
                          std::string(reduction_names.at(static_cast<std::size_t>(own.reduction))),
                          own.has_negatives);
      });
}

}  // namespace

void bind_store_writing(nb::module_& module) {
  using namespace tabular;
  bind_write_jobs(module);
  nb::class_<Splitter>(module, "Splitter")
      .def(nb::init<WriteJob, std::size_t>())
      .def(
          "split",
          [](Splitter& splitter, TableSource& source, nb::handle sink) {
            splitter.split(
                source, [sink](std::span<const std::byte> bytes, const std::vector<PiecePlace>& places) {
                  const nb::gil_scoped_acquire gil;
                  // The view is good only during the call.
                  const nb::object view = nb::steal(
                      PyMemoryView_FromMemory(const_cast<char*>(reinterpret_cast<const char*>(bytes.data())),
                                              std::ssize(bytes), PyBUF_READ));
                  sink(view, places);
                });
          },
          WithoutGil())
      .def("facts", [](const Splitter& splitter) { return Bytes{bytes_of(splitter.facts())}; });

  nb::class_<ShardBuilder>(module, "ShardBuilder")
      .def(nb::init<WriteJob, WriteFacts, std::uint32_t>())
      .def_prop_ro("rows", &ShardBuilder::rows)
      .def_prop_ro("id_count", [](ShardBuilder& builder) { return builder.ids().size(); })
      .def(
          "add_segment",
          [](ShardBuilder& builder, BytesView segment) { builder.ids().add_segment(segment.bytes); },
          WithoutGil())
      .def("begin", &ShardBuilder::begin)
      .def(
          "add", [](ShardBuilder& builder, BytesView piece) { builder.add(piece.bytes); }, WithoutGil())
      .def(
          "finish",
          [](const ShardBuilder& builder) {
            std::vector<std::tuple<std::size_t, std::string, Bytes, std::uint32_t>> objects;
            for (auto& [name, label, bytes, width] : builder.finish())
              objects.emplace_back(name, std::move(label), Bytes{std::move(bytes)}, width);
            return objects;
          },
          WithoutGil())
      .def(
          "segment",
          [](const ShardBuilder& builder, std::size_t first) { return Bytes{builder.segment(first)}; },
          WithoutGil());
}

}  // namespace bsi::python
