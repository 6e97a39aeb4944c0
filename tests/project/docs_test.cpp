// Each page of the manual is followed from top to bottom, in a folder of its own.
#include <fmt/core.h>

#include <boost/algorithm/string.hpp>
#include <regex>
#include <set>
#include <sstream>

#include <cmath>
#include "support/text.h"
#include "tests/support/models.h"
#include "tests/support/sanitized.h"
#include "tests/support/shell.h"

namespace popc::test {
namespace {

namespace fs = std::filesystem;

struct Block {
  std::string language;
  std::string file;  ///< named after the language, if the block is to be saved
  std::string text;
};

std::vector<std::string> pages() {
  std::vector<std::string> names{"README.md"};
  for (const auto& entry : fs::directory_iterator(POPC_ROOT "/docs")) {
    if (entry.path().extension() == ".md") names.push_back("docs/" + entry.path().filename().string());
  }
  return names;
}

std::vector<Block> blocksOf(const std::string& page) {
  std::vector<Block> blocks;
  std::istringstream lines(page);
  for (std::string opening; std::getline(lines, opening);) {
    if (!opening.starts_with("```")) continue;
    Block& block = blocks.emplace_back();
    std::istringstream(opening.substr(3)) >> block.language >> block.file;
    for (std::string line; std::getline(lines, line) && line != "```";) block.text += line + '\n';
  }
  return blocks;
}

std::string bareCode(const std::string& text) { return std::regex_replace(text, std::regex(R"(//.*|\s)"), ""); }

/// Numbers need only agree to four digits.
bool isSameLine(const std::string& shown, const std::string& printed) {
  const std::regex word(R"([^\s,]+|,)");
  const auto isSame = [](const std::smatch& a, const std::smatch& b) {
    const auto x = parseNumber(a.str());
    const auto y = parseNumber(b.str());
    return x && y ? std::abs(*x - *y) <= 1e-4 * std::abs(*x) : a.str() == b.str();
  };
  const std::sregex_iterator end;
  return std::equal(std::sregex_iterator(shown.begin(), shown.end(), word), end,
                    std::sregex_iterator(printed.begin(), printed.end(), word), end, isSame);
}

/// Whether a command printed what a block of output shows, in which a line "..." stands for any lines.
bool printsAsShown(const std::string& shown, const std::string& printed) {
  std::istringstream wanted(shown);
  std::istringstream found(printed);
  bool skips = false;
  std::string line;
  for (std::string next; std::getline(wanted, next); skips = next == "...") {
    for (bool matched = next == "..."; !matched;) {
      if (!std::getline(found, line)) return false;
      matched = isSameLine(next, line);
      if (!matched && !skips) return false;
    }
  }
  return skips || !std::getline(found, line);
}

/// Holds the files that pages speak of. All their numbers are made up.
struct Desk : Folder {
  Desk() {
    write("model.pop",
          "param beta = 2; param mu = 0.5; param eggs = 1; param delta = 1; param K = 2\nage a in [0, 2]\n"
          "population u(a) { mortality = mu * delta + P; fertility = beta * eggs * K / 2; initial = 1 }\n"
          "weight P = integral(u)\nrun { until = 2 }");
    write("counts.csv", "t,P\n0.25,1.92\n0.5,1.7\n1,1.57\n1.5,1.55\n2,1.45\n");
    write("life_table.csv", "age,qx\n0,0.1\n1,0.2\n");
    write("mxF.txt", "name\tage\t2000\t2005\nWorld\t0\t0.1\t0.1\nWorld\t5\t0.2\t0.2\n");
    // tests/clean_machine.sh runs the real ones. MPI itself is tested with the sweeps.
    write("dev", "case $1 in run) shift; exec popc \"$@\";; *) '" POPC_ROOT "/dev' help | grep -q \"^  $1 \";; esac");
    write("bin/sudo", "grep -qF \"$1 $2\" '" POPC_ROOT "/tests/clean_machine.sh'");
    write("bin/mpirun", "exec \"$@\"");
    output("chmod +x dev bin/*; mkdir build docs; ln -s \"$(command -v popc)\" build; cp -r '" POPC_ROOT
           "/examples' .");
  }

  void mustRun(const std::string& script) const {
    write("script", "PATH=$PWD/bin:$PATH\n" + script);
    // These two would go on and on, and are stopped as a user would, once they have written something.
    const bool endless = has(script, "--watch") || has(script, "mpirun");
    const Outcome outcome = shell(!endless ? "bash -e script </dev/null"
                                           : "rm -f grid.csv* report.html; timeout -s INT 300 bash -e script & until [ "
                                             "-s grid.csv -o -s report.html ];"
                                             " do kill -0 $! || exit; sleep 0.02; done; kill -INT $!; wait");
    write("printed", outcome.out);
    INFO(script, outcome.err);
    CHECK(outcome.exitCode == 0);
    CHECK_FALSE(std::regex_search(outcome.err, std::regex(R"(error\[(?!E305))")));
  }

  void follow(const Block& block) const {
    if (!block.file.empty()) return write(block.file, block.text);
    if (block.language == "sh") return mustRun(block.text);
    if (block.language == "pop") {
      const bool whole = has(block.text, "run {");
      write("block.pop", block.text + (whole ? "" : "param place = \"World\"; state s { initial = 0; rate = 0 }"));
      return mustRun(whole ? "popc block.pop" : "popc check block.pop");
    }
    if (block.language == "text") return replay(block.text);
    if (block.language == "json") return;
    if (block.language == "output") {
      INFO(block.text, read("printed"));
      CHECK(printsAsShown(block.text, read("printed")));
      return;
    }
    // Code is quoted from files that are built.
    std::string sources;
    for (const char* file : {"tests/consumer/growth.cpp", "tests/consumer/CMakeLists.txt",
                             "tests/consumer_of_calls/analyze.cpp", "runtime/methods/published/low_order/formulas.h"}) {
      sources += projectFile(file);
    }
    CHECK(has(bareCode(sources), bareCode(block.text)));
  }

  /// The last line of a visit to the REPL is a number.
  void replay(const std::string& transcript) const {
    write("visit", transcript);
    const std::string shown = output("sed -n 's/^popc> //p' visit | popc repl examples/crowding.pop");
    CHECK(std::stod(shown) == near(std::stod(output("tail -n 1 visit")), 1e-5));
  }
};

/// A command in running text, with examples in place of its capitals. A bare name must at least be known.
std::string filledIn(std::string command) {
  for (const auto& [name, example] :
       {std::pair{"MODEL.pop", "model.pop"}, {"NAME", "crowding"}, {"MINE", "mine"}, {"CODE", "E110"}}) {
    boost::replace_all(command, name, example);
  }
  return std::ranges::count(command, ' ') == 1 && !has(command, ".pop") && !has(command, "--") ? command + " --help"
                                                                                               : command;
}

// Other tests take the same commands and examples through the sanitizers.
TEST_CASE("every command and model in the manual works as written" * doctest::skip(sanitized)) {
  for (const std::string& name : pages()) {
    CAPTURE(name);
    const std::string page = projectFile(name);
    const Desk desk;
    if (name == "docs/papers.md") desk.output("cp examples/* .");
    if (name == "docs/fit.md") {
      desk.output(
          "popc examples/blowflies.pop --set founders=948 --set tau=17 --set N0=650 --every 2 |"
          " awk -F, 'NR == 1 { print \"day,count,set\"; next } { print $1 \",\" $4 + NR % 3 \",4\" }' >blowflies.csv");
    }
    for (const Block& block : blocksOf(page)) desk.follow(block);
    const std::regex quoted("`(popc [^`\n]+|\\./dev [a-z]+)`");
    std::set<std::string> commands;
    for (std::sregex_iterator match(page.begin(), page.end(), quoted), end; match != end; ++match)
      commands.insert((*match)[1]);
    for (const std::string& command : commands) desk.mustRun(command.starts_with("popc") ? filledIn(command) : command);
    if (name != "docs/tutorial.md") continue;
    CHECK(desk.read("sheep.csv") == projectFile("examples/sheep.csv"));
    CHECK(desk.read("flock.csv") == desk.output("popc examples/sheep.pop"));
  }
}

/// In code, u[sex](a) is no link.
std::string withoutCode(const std::string& page) {
  std::string prose;
  bool inCode = false;
  for (const char c : page) {
    inCode = inCode != (c == '`');
    if (!inCode) prose += c;
  }
  return prose;
}

TEST_CASE("every link between pages leads to a page and a heading") {
  const std::regex link(R"(\]\(([\w/.]*)#?([\w-]*)\))");
  for (const std::string& name : pages()) {
    const fs::path page = fs::path(POPC_ROOT) / name;
    const std::string text = withoutCode(readSource(page)->text);
    for (std::sregex_iterator match(text.begin(), text.end(), link), end; match != end; ++match) {
      INFO(page, ": ", match->str());
      const fs::path target = (*match)[1].length() == 0 ? page : page.parent_path() / (*match)[1].str();
      REQUIRE(fs::exists(target));
      if ((*match)[2].length() == 0) continue;
      const std::string heading = "# `?" + std::regex_replace((*match)[2].str(), std::regex("-"), "[-, ]+") + "`?\n";
      CHECK(std::regex_search(readSource(target)->text, std::regex(heading, std::regex::icase)));
    }
  }
}

}  // namespace
}  // namespace popc::test
