// Which part of a study this process runs, and which parts belong together.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <driftless/studies/study.hpp>

namespace driftless::cli {

/// Sets the shard from "K/N", or for "auto" from the variables of MPI and Slurm.
void read_shard(const std::string& text, RunOptions& options);

/// Whether this is one of several ranks that an MPI launcher would all kill if one failed.
bool is_one_of_several_ranks();

/// The folders that --shard auto has made in `folder`.
std::vector<std::filesystem::path> shard_folders(const std::filesystem::path& folder);

/// Each folder holds results, or such folders. Throws InputError if any of them is stale.
Results merge_folders(const std::vector<std::string>& folders);

}  // namespace driftless::cli
