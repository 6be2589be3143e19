name: build

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, platform: linux-x64 }
          - { os: macos-latest, platform: osx-arm64 }
          - { os: windows-latest, platform: win-x64 }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    defaults:
      run:
        shell: bash
    env:
      ORT_DISABLE_TELEMETRY: 1
      DOTNET_CLI_TELEMETRY_OPTOUT: 1
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          global-json-file: global.json
      - uses: mamba-org/setup-micromamba@v2
      - run: build/conda-env lsl liblsl=1.16.2
      - run: build/conda-env python python=3.12 mne-base onnx "onnxruntime=*=*cpu*"
      - run: dotnet tool restore && dotnet csharpier check .
      - run: dotnet format style --verify-no-changes
      - run: build/lint-python && build/lint-web
        if: matrix.platform == 'linux-x64'
      # The public recordings are not in the repository, so the tests on them are reported as skipped. .ci/run requires them.
      - run: CI=false dotnet test -c Release -m:1
      - run: dotnet run build/pack.cs -- ${{ matrix.platform }}
      - run: build/check-install
      - uses: actions/upload-artifact@v4
        with:
          name: bci-${{ matrix.platform }}
          path: |
            artifacts/*.nupkg
            artifacts/*.snupkg
            artifacts/*.tar.gz
