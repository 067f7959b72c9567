#!/usr/bin/env bats
# The manual against the tools.
# shellcheck source=tests/cli/common.bash
source "$BATS_TEST_DIRNAME/common.bash"

TOP=$BATS_TEST_DIRNAME/../..

@test "every option in --help is in the manual" {
    for tool in mmgen mmsolve-mpi "${READERS[@]%% *}"; do
        command -v "$tool" || [ "$tool" = mmsolve-mpi ]
        for option in $("$tool" --help | sed -n 's/^ \{2,6\}\(-., \)\{0,1\}--\([a-z0-9-]*\).*/\2/p'); do
            echo "$tool --$option"
            grep -q -w -e "Fl -$option" "$TOP/man/$tool.1" "$TOP/man/mmkit.7"
        done
    done
}

@test "the examples in the manual and the README run" {
    for page in "$TOP"/man/*.1 "$TOP"/man/mmkit.[57] "$TOP"/man/mmkit-{auto,precond}.7 "$TOP/README"; do
        cd "$(mktemp -d "$BATS_TEST_TMPDIR/examples.XXXXXX")"
        # A command starts with "$ ", and goes on after a line that ends in a pipe or a backslash.
        sed 's/\\e/\\/g; s/\\&//g; s/\\-/-/g' "$page" |
            awk '{ on = sub(/^ *\$ /, "") || more } on { print } { more = on && /[|\\]$/ }' |
            sed '/bootstrap\|make \|export /d' >examples
        echo "$page"
        [[ $page != *.1 ]] || [ -s examples ]
        if grep -q mpiexec examples; then
            command -v mmsolve-mpi || continue
            export ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0
        fi
        bash -e examples >/dev/null </dev/null
    done
}
