#!/usr/bin/env bats
# Where the output goes, and what a failure leaves behind.
# shellcheck source=tests/cli/common.bash
source "$BATS_TEST_DIRNAME/common.bash"

# Make a folder that holds one precious file; then check that it still does.
make_target() {
    mkdir out
    echo precious >out/file
}

target_is_whole() {
    [ "$(cat out/file)" = precious ]
    [ "$(ls -A out)" = file ]
}

@test ".gz compresses, text or binary" {
    for form in --text -B; do
        mmscale $form A.mtx -o s.gz
        mmscale $form A.mtx | cmp - <(gzip -d <s.gz)
        mmget matrix s.gz | cmp - <(mmscale A.mtx | mmget matrix)
    done
}

@test "a filter keeps the form that it read; mmsolve and mmget write text" {
    mmscale -B A.mtx -o binary
    [ "$(mmorder-xpablo binary | head -c 4 | tail -c 3)" = MMK ]
    for tool in 'mmorder-xpablo --text' mmsolve 'mmget matrix'; do
        [ "$($tool binary | head -c 14)" = %%MatrixMarket ]
    done
    mmsolve -B binary | mmget matrix | cmp - <(mmsolve binary | mmget matrix)
}

@test "the output may be the input" {
    mmorder-xpablo A.mtx >expected
    mmorder-xpablo A.mtx -o A.mtx
    cmp A.mtx expected
}

@test "a link and the file's permissions survive" {
    make_target
    chmod 640 out/file
    ln -s out/file link
    mmscale A.mtx -o link
    [ -L link ]
    [ "$(stat -c %a out/file)" = 640 ]
    mmscale A.mtx | cmp - out/file
}

@test "a FIFO and /dev/stdout are written directly" {
    mkfifo fifo
    mmscale A.mtx -o fifo &
    mmscale A.mtx | cmp - fifo
    [ -p fifo ]
    echo first >both
    mmscale A.mtx -o /dev/stdout >>both
    { echo first; mmscale A.mtx; } | cmp - both
}

@test "bad input leaves the old file whole" {
    make_target
    for tool in "${READERS[@]}"; do
        fails 1 'cut short' "head -c 900 A.mtx | $tool -o out/file"
    done
    target_is_whole
}

@test "a write that fails halfway leaves the old file whole" {
    make_target
    fails 1 'out/file: cannot write' 'ulimit -f 8; mmgen poisson -n 100 -o out/file'
    target_is_whole
}

@test "a signal in mid-write leaves the old file whole" {
    [ -d /proc/self/fd ] || skip "needs /proc"
    for signal in TERM KILL; do
        rm -rf out
        make_target
        mv out/file out/file.gz
        mmgen poisson -n 2000 -o out/file.gz &
        until [ "$(awk '/^wchar/ { print $2 }' /proc/$!/io)" -gt 100000 ]; do
            sleep 0.01
        done
        kill -$signal $!
        wait $! || true
        mv out/file.gz out/file
        target_is_whole
    done
}

@test "an output that cannot be written is refused before the input is read" {
    fails 1 'absent/x: cannot write' 'mmsolve -o absent/x </dev/null'
    fails 1 'absent/r: cannot write' 'mmsolve --report absent/r </dev/null'
    fails 1 'directory' 'mmscale -o . </dev/null'
}

@test "a full disk is an error" {
    [ -c /dev/full ] || skip "needs /dev/full"
    for tool in "${READERS[@]/mmoverlap-obgp/mmoverlap-obgp -q}"; do
        fails 1 'No space' "$tool A.mtx >/dev/full"
    done
    fails 1 'No space' 'mmsolve A.mtx -o x --report /dev/full'
    fails 1 'No space' 'mmscale --help >/dev/full'
}

@test "a closed pipe ends a tool quietly" {
    for disposition in - ''; do
        [ -z "$(bash -c "trap '$disposition' PIPE; mmgen poisson -n 400 | true" 2>&1)" ]
    done
}
