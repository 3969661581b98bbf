// The program `bsi`: chooses a command, and turns its notes and its failure into messages and an exit status.
// See docs/program.md.

#include <algorithm>
#include <array>
#include <cstdint>
#include <exception>
#include <iostream>
#include <new>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "cli/commands.hpp"

namespace bsi::apps {
namespace {

struct Command {
  std::string_view name;
  void (*run)(std::span<const std::string>, Notes&);
  std::string_view help;
};

constexpr std::array commands{
    Command{"scorecard", run_scorecard, "compare the groups of an A/B test with its control"},
    Command{"summarize", run_summarize, "the exact sum, mean, min, median and max of a column"},
    Command{"inspect", run_inspect, "show what a table or a saved vector holds"},
};

void print_commands(std::ostream& output) {
  output << "Usage: bsi COMMAND [ARGUMENT]...\n\n";
  for (const Command& command : commands)
    output << "  " << command.name << std::string(12 - command.name.size(), ' ') << command.help << '\n';
  output << "\n`bsi COMMAND --help` lists a command's options, and `bsi --version` prints the version.\n";
}

// Returns 0 on success, 2 after a `UsageError` and 1 after any other failure.
[[nodiscard]] std::int32_t exit_status_of(const Command& command, std::span<const std::string> arguments) {
  Notes notes;
  std::string failure;
  std::int32_t status = 1;
  try {
    command.run(arguments, notes);
    if (!std::cout.flush()) throw std::runtime_error("cannot write to standard output");
    status = 0;
  } catch (const UsageError& error) {
    failure = error.message() + "\nSee --help.";
    status = 2;
  } catch (const TableError& error) {
    failure = error.message();
  } catch (const std::bad_alloc&) {
    failure = "out of memory";
  } catch (const std::exception& error) {
    std::string_view message = error.what();
    take_prefix(message, "bsi: ");
    failure = message;
  }
  for (const std::string& note : notes.all())
    std::cerr << command.name << (note.starts_with(warning_prefix) ? ": " : ": note: ")
              << spelled(note, Spelling::flags) << '\n';
  if (status != 0) std::cerr << command.name << ": " << spelled(failure, Spelling::flags) << '\n';
  return status;
}

[[nodiscard]] std::int32_t run_program(std::span<const std::string> arguments) {
  const std::string_view first = arguments.empty() ? "" : std::string_view(arguments.front());
  if (const auto* const command = std::ranges::find(commands, first, &Command::name);
      command != commands.end())
    return exit_status_of(*command, arguments.subspan(1));
  if (first == "--version") {
    std::cout << "bsi " BSI_PROGRAM_VERSION "\n";
    return 0;
  }
  const bool wants_help = first == "--help" || first == "-h" || first == "help";
  if (!wants_help && !first.empty()) std::cerr << "bsi: there is no command " << in_quotes(first) << "\n\n";
  print_commands(wants_help ? std::cout : std::cerr);
  return wants_help ? 0 : 2;
}

}  // namespace
}  // namespace bsi::apps

int main(int count, char** arguments) {
  return bsi::apps::run_program(std::vector<std::string>(arguments + 1, arguments + count));
}
