#pragma once

#include <span>

#include "report/plot/figure.h"
#include "runtime/results/named.h"

// How the members of a family share a few panels.
namespace popc::plot {

/// The curve of one member. Its points ascend along x.
struct Strand {
  const Named* named = nullptr;
  std::span<const double> x;
  std::span<const double> y;
};

struct Bundle {
  std::string name;
  std::string when;  ///< follows the name in titles: " at t = 5"
  Axis x;
  Axis y;
  Style style = Style::solid;
  bool isDensity = false;  ///< so that two sexes make a pyramid
  std::vector<Strand> strands;
};

/// The panels that each of `count` families may take, so that the figure has about `most`. One that is alone gets
/// enough for a total and a panel for each of `most` labels.
std::size_t roomForEach(std::size_t most, std::size_t count);

/// Adds at least one panel, and at most `room`: lines by label, small multiples, a heat map along an index of numbers,
/// or the largest among the range of the rest; with the total if the members add up. The figure's note says if some
/// strata cannot be told apart.
void addBundle(Figure& figure, const Bundle& bundle, std::size_t room);

/// The sum of the strands, at the points of the one that has most.
Curve totalOf(const std::vector<Strand>& strands);

/// For figures whose lines are taken by something else, so that each panel shows one value: the sum of its members.
/// These are at most `room` such: the total if the members add up, then each alone. The note says if any are left out.
std::vector<Group> oneByOne(Figure& figure, const NamedList& all, const Group& group, std::size_t room);

/// Adds a sentence to the figure's note, unless that has it.
void addNote(Figure& figure, const std::string& sentence);

/// Where colours stand for labels, the curves without a name take none.
void reserveColours(Figure& figure);

}  // namespace popc::plot
