# Copy to .github/workflows/ in a repository that has driftless as the submodule driftless/.
name: orders
on: [push, pull_request]

jobs:
  verify:
    runs-on: ubuntu-latest
    container: debian:12
    env:
      CCACHE_DIR: /tmp/ccache
    steps:
      - run: apt-get update && apt-get install -y git
      - uses: actions/checkout@v5
        with:
          submodules: true
      - uses: actions/cache@v5
        with:
          path: /tmp/ccache
          key: driftless-${{ hashFiles('driftless/**/*.?pp') }}
          restore-keys: driftless-
      - run: driftless/run study study.toml --baseline baseline/results.json
      - if: always()
        run: cat report/report.md >> "$GITHUB_STEP_SUMMARY"
      - if: always()
        uses: actions/upload-artifact@v6
        with:
          name: report
          path: report
