#!/usr/bin/env bats
# Input that lies, or never ends, is refused within a gigabyte of address space.
# shellcheck source=tests/cli/common.bash
source "$BATS_TEST_DIRNAME/common.bash"

BANNER='%%MatrixMarket matrix coordinate real general'

# refused STATUS WORDS PRODUCER: what mminfo makes of the shell command's output.
refused() {
    (ulimit -v 1000000 && mmgen --version) || skip "the sanitizers need more address space"
    fails "$1" "$2" "{ $3; } 2>/dev/null | (ulimit -v 1000000; OMP_NUM_THREADS=2 exec mminfo)"
}

@test "a size line that lies" {
    refused 5 limit "printf '%s\n' '$BANNER' '3000000000 1 1' '1 1 1'"
    refused 5 limit "printf '%s\n' '$BANNER' '2000000000 2000000000 1' '1 1 1'"
    refused 1 'found 1 entries' "printf '%s\n' '$BANNER' '1000000000 1000000000 9000000000' '1 1 1'"
    refused 1 'found 1 entries' "printf '%s\n' '${BANNER/coordinate/array}' '900000 900000' 1"
}

@test "a Harwell-Boeing header that lies" {
    refused 1 'column pointers' "printf '%s\n' title '3 1 1 1' 'RUA 9 9 900000000000' '(9I9) (9I9) (9F9.0)' 1 0"
    refused 5 limit "printf '%s\n' title '3 1 1 1' 'RUA 9 2000000000 1' '(9I9) (9I9) (9F9.0)' 1"
}

@test "an attachment that lies" {
    declaration='%%mmkit attachment rhs array real'
    refused 5 'out of memory' "sed '2a $declaration 900000 900000 810000000000' A.mtx"
    refused 5 limit "sed '2a $declaration 9000000 9000000 81000000000000' A.mtx"
    refused 1 'ends early' "sed '2a $declaration 9000 9000 81000000' A.mtx"
}

@test "input without end" {
    refused 5 'line longer' 'gzip -1 </dev/zero'
    refused 5 limit "echo '$BANNER'; yes '% and so on, and so on, and so on' | head -c 99000000"
    refused 5 limit "{ echo '$BANNER'; echo 9 9 9; yes \"\$(printf '%99s' '')\"; } | gzip -1"
    refused 1 'more than' "{ echo '$BANNER'; echo 9 9 9; yes 1 1 1; } | gzip -1"
    refused 5 'out of memory' "echo '$BANNER'; echo 9 9 900000000000; yes 1 1 1"
    refused 5 'times over' 'gzip <A.mtx | gzip | gzip | gzip'
}

@test "a bundle that is mostly padding" {
    tar -cf plain.tar A.mtx
    mminfo plain.tar || skip "needs libarchive"
    truncate -s 300M padding
    refused 5 limit 'tar -cf - padding A.mtx | gzip -1'
}
