# Copy to .github/workflows/ in a repository that has driftless as the submodule driftless/.
name: orders
on: [push, pull_request]

jobs:
  verify:
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - run: apt-get update && apt-get install -y git gnuplot-nox python3-venv
      - uses: actions/checkout@v5
        with:
          submodules: true
      # The wheel is built once for each commit of the submodule.
      - id: version
        run: echo "commit=$(git -c safe.directory='*' -C driftless rev-parse HEAD)" >> "$GITHUB_OUTPUT"
      - id: wheel
        uses: actions/cache@v5
        with:
          path: driftless/build/dist
          key: driftless-${{ steps.version.outputs.commit }}
      - if: steps.wheel.outputs.cache-hit != 'true'
        run: driftless/run wheel
      - run: python3 -m venv /tmp/venv && /tmp/venv/bin/pip install driftless/build/dist/*.whl
      - run: /tmp/venv/bin/driftless study study.toml --baseline baseline/results.json
      - if: always()
        run: cat report/report.md >> "$GITHUB_STEP_SUMMARY"
      - if: always()
        uses: actions/upload-artifact@v6
        with:
          name: report
          path: report
