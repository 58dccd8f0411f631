// The folder of a report, in which only files that driftless has written are ever replaced.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <driftless/files/detail/interruption.hpp>
#include <driftless/reports/results.hpp>

namespace driftless::detail {

/// Throws InputError if the folder cannot be written, or if it holds somebody else's file under a
/// name that every report has, or under one of `further_names`.
void check_report_folder(const std::filesystem::path& folder,
                         const std::vector<std::string>& further_names = {});

/// Notes that the results in a folder no longer stand for its inputs. The next report there lifts
/// that.
void mark_stale(const std::filesystem::path& folder, const std::string& reason);
std::optional<std::string> why_stale(const std::filesystem::path& folder);

/// A report is put together in a folder of its own, and moved into place when it is whole.
class Staging {
 public:
  explicit Staging(std::filesystem::path target);
  Staging(const Staging&) = delete;
  Staging& operator=(const Staging&) = delete;
  ~Staging();

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  /// False if the target holds somebody else's file of that name, or an edited one.
  [[nodiscard]] bool may_write(const std::string& name) const;
  void write(const std::string& name, std::string_view content);
  void commit();

 private:
  Uninterrupted uninterrupted_;
  std::filesystem::path target_;
  std::filesystem::path folder_;
  /// By name.
  std::map<std::string, std::string> digests_;
};

struct ReportOptions {
  /// Further files, by name.
  std::map<std::string, std::string> files = {};
  /// The name under which the results are saved.
  std::string results_name = "results.json";
};

/// The general form of driftless::write_report.
std::string write_report(const Results& results, const std::filesystem::path& folder,
                         const ReportOptions& options);

}  // namespace driftless::detail
