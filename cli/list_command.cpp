#include <algorithm>

#include <driftless/files/detail/document.hpp>
#include <driftless/files/detail/embedded.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/reading/catalogue.hpp>
#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/reports/detail/formats.hpp>
#include <driftless/studies/study.hpp>

#include "arguments.hpp"
#include "json.hpp"

namespace driftless::cli {
namespace {

std::string problem_line(const std::string& name) {
  const Problem problem = load_problem(name);
  const detail::Entry* parameters = problem.data().file->find("parameters");
  if (parameters == nullptr) return problem.description();
  const std::vector<std::string> options = parameters->keys();
  return problem.description() + (options.size() == 1 ? "; option " : "; options ") +
         detail::joined(options);
}

std::string paper_line(const std::string& name) {
  if (name == "eidnes-learned")
    return "Eidnes 2022, section 6.3: a learned pendulum; trains for some minutes";
  return detail::parse_document(detail::embedded_file("studies/papers", name).value_or(""), name)
      .text_or("title", "");
}

/// Scripts keep the list in the order of the alphabet, and get the family as one more key.
void group_by_family(Table& table, Json& methods) {
  table.rows.clear();
  for (const auto& [family, names] : detail::catalogue_by_family()) {
    table.rows.push_back({family + ":", ""});
    for (Json& method : methods) {
      const auto name = method["name"].get<std::string>();
      if (std::ranges::count(names, name) == 0) continue;
      method["family"] = family;
      table.rows.push_back({"  " + name, method["description"].get<std::string>()});
    }
  }
}

}  // namespace

int list_command(const Arguments& arguments) {
  const std::vector<std::string> topics{"methods", "problems", "papers"};
  const std::array names{catalogue_methods, catalogue_problems, paper_names};
  const std::array describe{detail::catalogue_description, problem_line, paper_line};
  Json json = Json::object();
  std::vector<std::string> tables;
  for (std::size_t i = 0; i < topics.size(); ++i) {
    if (!arguments.topic.empty() && detail::choose("list", arguments.topic, topics) != i) continue;
    Table table{"", "", {topics[i], ""}, {}};
    for (const std::string& name : names.at(i)()) {
      table.rows.push_back({"  " + name, describe.at(i)(name)});
      json[topics[i]].push_back({{"name", name}, {"description", table.rows.back().back()}});
    }
    if (topics[i] == "methods") group_by_family(table, json[topics[i]]);
    tables.push_back(detail::text_table(table));
  }
  arguments.json ? print_json(json) : print(detail::joined(tables, "\n"));
  return all_holds;
}

}  // namespace driftless::cli
