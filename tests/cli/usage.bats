#!/usr/bin/env bats
# The command line.
# shellcheck source=tests/cli/common.bash
source "$BATS_TEST_DIRNAME/common.bash"

@test "every tool has help with an example, and a version" {
    for tool in mmgen "${READERS[@]%% *}"; do
        "$tool" --help >help.txt
        grep -q "^usage: $tool" help.txt
        grep -A 1 '^Example:' help.txt | grep -q "$tool"
        [ "$(wc -L <help.txt)" -le 80 ]
        "$tool" --version | grep -q "^$tool (mmkit) [0-9]"
    done
}

@test "options go before or after the file, in either spelling" {
    mmoverlap-obgp -q --rounds 3 -j 2 A.mtx >expected
    mmoverlap-obgp A.mtx --rounds=3 -qj2 | cmp - expected
    mmoverlap-obgp --rounds 3 - --quiet <A.mtx | cmp - expected
    cp A.mtx ./-A
    mmoverlap-obgp --rounds 3 -q -- -A | cmp - expected
}

@test "a mistyped name gets the nearest one" {
    fails 2 'did you mean --rounds?' 'mmoverlap-obgp --round 3 A.mtx'
    fails 2 'did you mean product?' 'mmscale --method prodcut A.mtx'
    fails 2 'did you mean schwarz?' 'mmprecond -p schwartz A.mtx'
    fails 2 'did you mean variant?' 'mmsolve -p schwarz,varient=additive A.mtx'
    fails 2 'did you mean jacobi?' 'mmsolve -p schwarz,local=jacobbi A.mtx'
    fails 2 'did you mean sweep?' 'mmsolve -p schwarz,local=block-gs,local.swep=forward A.mtx'
    fails 2 'did you mean poisson?' 'mmgen poison -n 4'
    fails 1 'did you mean row-perm?' 'mmget rowperm A.mtx'
}

@test "bad values are refused before any input is read" {
    for command in 'mmoverlap-obgp --rounds -1' 'mmoverlap-obgp --rounds 1.5' \
        'mmoverlap-obgp --alpha 0' 'mmorder-xpablo --beta nan' 'mmsolve --tol 1e-8x' \
        'mmsolve --restart 0' 'mmsolve --tol' 'mmscale -j 0' 'mmscale --quiet=yes' \
        'mmorder-xpablo --min-block 9 --max-block 8' 'mmorder-xpablo --criterion "fc or"' \
        'mmorder-xpablo --gamma 1 --gamma-fraction 0.5' 'mmscale -B --text' \
        'mmorder-metis --parts 0' 'mmorder-metis --parts 2.5' 'mmorder-rcm --parts 2' \
        'mmorder-upablo --min-block 9 --max-block 8' 'mmorder-upablo --criterion "fc or"' \
        'mmorder-hid --levels 0' 'mmcolor --distance 2' 'mmcolor --graph nothing' \
        'mmsolve -p none --precond-from A.mtx'; do
        fails 2 ' --' "$command </dev/null"
    done
    fails 2 'unexpected' 'mmscale A.mtx A.mtx'
    fails 2 'only once' 'mmsolve -b - <A.mtx'
    fails 2 'different files' 'mmsolve A.mtx -o x --report x'
    fails 2 'usage' 'mmget'
    fails 2 'usage' 'mmgen'
}

@test "sizes past the limits are refused" {
    fails 5 'limit' 'mmgen poisson -n 2000 --dim 3'
    spec=schwarz key=local
    for _ in 1 2 3 4 5 6 7 8; do
        spec=$spec,$key=schwarz key=$key.local
    done
    fails 5 'deep' "mmprecond -p $spec A.mtx"
}

@test "the lists name what there is" {
    mmgen --list | grep -q '^poisson '
    mmprecond --list >list
    for name in none jacobi direct block-jacobi block-gs schwarz auto; do
        grep -q "^$name " list
    done
    [ "$(mmget --list A.mtx | xargs)" = "row-scale col-scale" ]
}

@test "-q silences all but errors, and -v says more" {
    [ -z "$(mmgen poisson | mmorder-xpablo -q 2>&1 >/dev/null)" ]
    [ -z "$(mmsolve -q A.mtx 2>&1 >/dev/null)" ]
    mmorder-xpablo -v A.mtx 2>&1 >/dev/null | grep -q blocks
    fails 3 'not converged' 'mmsolve -q -p none --max-iter 1 A.mtx -o x'
}

@test "OMP_NUM_THREADS is honoured, and -j overrides it" {
    OMP_NUM_THREADS=1 mmsolve A.mtx -o x --report - | grep -q '"threads": 1,'
    OMP_NUM_THREADS=5 mmsolve A.mtx -o x -j 1 --report - | grep -q '"threads": 1,'
}

@test "a terminal is no input, and takes no binary" {
    for tool in "${READERS[@]}"; do
        on_terminal "$tool"
        [ "$status" -eq 2 ]
        [[ $output == *usage:* ]]
    done
    on_terminal 'mmscale -B A.mtx'
    [ "$status" -eq 2 ]
    [[ $output == *terminal* ]]
}
