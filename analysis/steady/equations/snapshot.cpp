#include "analysis/steady/equations/snapshot.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

namespace popc::steady {
namespace {

/// Where a layout has the nodes of a field in an element.
using Place = std::function<std::size_t(const Layout&, std::size_t element)>;

/// Visits the densities, and the terms that have a value at each node.
void forEachField(const Equations& equations, const std::function<void(std::size_t axis, const Place&)>& visit) {
  const Model& model = equations.model;
  for (std::size_t p = 0; p < model.populations.size(); ++p) {
    visit(model.populations[p].axis, [&](const Layout& layout, std::size_t e) { return layout.density(p, e); });
  }
  for (std::size_t k = 0; k < model.terms.size(); ++k) {
    if (!model.terms[k].target || equations.terms[k].stepwise) continue;
    visit(*model.terms[k].target,
          [&](const Layout& layout, std::size_t e) { return layout.term(k) + e * layout.basis.size; });
  }
}

void copyScalars(const Equations& equations, const Layout& from, const Vector& values, const Layout& to, Vector& copy) {
  for (std::size_t k = 0; k < equations.terms.size(); ++k) {
    if (!equations.model.terms[k].target) copy[to.term(k)] = values[from.term(k)];
  }
  for (std::size_t m = 0; m < equations.memberCount(); ++m) copy[to.scalar(m)] = values[from.scalar(m)];
}

}  // namespace

Layout::Layout(const Equations& equations, const Mesh& mesh, std::size_t order)
    : basis(GaussBasis::of(order)), equations_(equations) {
  std::size_t elements = 0;
  for (std::size_t a = 0; a < mesh.size(); ++a) {
    const Equations::Along& along = equations.axes[a];
    axes_.push_back({size(), along.populations.size() * order + along.totals.size(), elements});
    for (std::size_t e = 0; e < mesh[a].elements.size(); ++e, ++elements) {
      for (const std::size_t p : along.populations) append(order, p, elements);
      append(along.totals.size(), none, elements);
    }
  }
  locals = size();
  for (std::size_t k = 0; k < equations.terms.size(); ++k) {
    terms_.push_back(size());
    const auto target = equations.model.terms[k].target;
    if (!target || equations.terms[k].stepwise) {
      append(target ? mesh[*target].anchors.size() - 1 : 1, none, none);
      continue;
    }
    for (std::size_t e = 0; e < mesh[*target].elements.size(); ++e) append(order, none, firstElement(*target) + e);
  }
  varying =
      size() - locals - std::ranges::count_if(equations.model.terms, [](const Term& term) { return !term.target; });
  // They make a dense matrix, and a kernel has a derivative for each pair of them.
  constexpr std::size_t maxTermValues = 12'000;
  if (size() - locals > maxTermValues) {
    throw Failure({Code::analysisDoesNotFit,
                   {equations.model.source()},
                   fmt::format("the kernels and moving limits need {} unknowns, and the limit is {}", size() - locals,
                               maxTermValues),
                   "use fewer kernels, or rates with fewer break points; 'popc run' has no such limit"});
  }
  members_ = size();
  for (std::size_t m = 0; m < equations.memberCount(); ++m) append(1, m, none);
}

void Layout::append(std::size_t count, std::size_t member, std::size_t inElement) {
  owner.insert(owner.end(), count, member);
  element.insert(element.end(), count, inElement);
}

std::size_t Layout::density(std::size_t population, std::size_t e) const {
  const Block& block = axes_[equations_.model.populations[population].axis];
  return block.start + e * block.stride + equations_.slots[population] * basis.size;
}

std::size_t Layout::part(std::size_t term, std::size_t e) const {
  const std::size_t axis = equations_.model.terms[term].axis;
  return axes_[axis].start + e * axes_[axis].stride + equations_.axes[axis].populations.size() * basis.size +
         equations_.terms[term].slot;
}

std::size_t Layout::amount(std::size_t member) const {
  return equations_.isPopulation(member) ? term(equations_.totalTerms[member]) : scalar(member);
}

void Snapshot::scale(const Members& members, double factor) {
  for (std::size_t i = 0; i < z.size(); ++i) {
    if (layout->owner[i] != Layout::none && members[layout->owner[i]]) z[i] *= factor;
  }
}

Snapshot projected(const Equations& equations, const Snapshot& from, Mesh mesh, std::size_t order) {
  Snapshot to{std::move(mesh), nullptr, {}, from.present};
  to.layout = std::make_shared<Layout>(equations, to.mesh, order);
  to.z.resize(to.layout->size());
  copyScalars(equations, *from.layout, from.z, *to.layout, to.z);
  const GaussBasis& rule = GaussBasis::of(fineOrder);
  const GaussBasis& old = from.layout->basis;
  forEachField(equations, [&](std::size_t axis, const Place& place) {
    const AxisMesh& source = from.mesh[axis];
    const AxisMesh& target = to.mesh[axis];
    for (std::size_t e = 0; e < target.elements.size(); ++e) {
      const double left = target.left(e);
      const double right = target.right(e);
      const std::size_t last = source.locate(right);
      for (std::size_t s = source.locate(left); s <= std::min(last + 1, source.elements.size() - 1); ++s) {
        const double start = source.left(s);
        const double end = source.right(s);
        const double lo = std::max(left, start);
        const double hi = std::min(right, end);
        if (hi - lo <= 1e-15 * std::abs(hi)) continue;
        for (std::size_t j = 0; j < rule.size; ++j) {
          const double along = (hi - lo) * rule.nodes[j];
          const double value = old.dot(old.at((lo - start + along) / (end - start)), &from.z[place(*from.layout, s)]);
          to.layout->basis.deposit(rule.weights[j] * value * (hi - lo) / (right - left),
                                   (lo - left + along) / (right - left), &to.z[place(*to.layout, e)]);
        }
      }
    }
  });
  return to;
}

Vector prolonged(const Equations& equations, const Snapshot& from, const Vector& values, const Snapshot& to) {
  const Layout& coarse = *from.layout;
  const Layout& fine = *to.layout;
  Vector result(fine.size());
  copyScalars(equations, coarse, values, fine, result);
  for (std::size_t j = 0; j < fine.basis.size; ++j) {
    const GaussBasis::Values row = coarse.basis.at(fine.basis.nodes[j]);
    forEachField(equations, [&](std::size_t axis, const Place& place) {
      for (std::size_t e = 0; e < to.mesh[axis].elements.size(); ++e) {
        result[place(fine, e) + j] = coarse.basis.dot(row, &values[place(coarse, e)]);
      }
    });
  }
  for (std::size_t k = 0; k < equations.terms.size(); ++k) {
    const Term& term = equations.model.terms[k];
    if (equations.terms[k].stepwise) {
      std::copy_n(&values[coarse.term(k)], to.mesh[*term.target].anchors.size() - 1, &result[fine.term(k)]);
    } else if (!term.target && term.isIntegral()) {
      for (std::size_t e = 0; e < to.mesh[term.axis].elements.size(); ++e) {
        result[fine.part(k, e)] = values[coarse.part(k, e)];
      }
    }
  }
  return result;
}

}  // namespace popc::steady
