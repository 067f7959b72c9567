#!/usr/bin/env bats
# Bad input, and stages that die.
# shellcheck source=tests/cli/common.bash
source "$BATS_TEST_DIRNAME/common.bash"

@test "a dead upstream stage" {
    for tool in "${READERS[@]}"; do
        fails 1 'standard input: empty' "false | $tool"
    done
}

@test "a stream cut short, even inside its last number" {
    mmprecond A.mtx -o text
    mmprecond A.mtx -B -o binary
    for tool in "${READERS[@]}"; do
        for form in text binary; do
            size=$(wc -c <$form)
            for kept in 60 $((size / 2)) $((size - 1)); do
                fails 1 'cut short' "head -c $kept $form | $tool"
            done
        done
    done
}

@test "files that are missing, or are no matrix" {
    printf 'Dear colleague,\nthe matrix follows.\n' >letter
    printf '\177ELF\2\1\1\0\0\0\377\376\n\200\n' >program
    for tool in "${READERS[@]}"; do
        fails 1 'absent: cannot open' "$tool absent"
        fails 1 'directory' "$tool ."
        fails 1 'letter:' "$tool letter"
        fails 1 'program:' "$tool program"
    done
    fails 1 'absent: cannot open' 'mmsolve A.mtx -b absent'
    fails 1 'no stored preconditioner' 'mmsolve A.mtx --precond-from A.mtx'
    fails 1 '9 x 9' 'mmgen poisson -n 3 | mmprecond | mmsolve A.mtx --precond-from -'
}

@test "a matrix of the wrong shape" {
    for tool in mmscale mmorder-{amd,hid,metis,rcm,upablo,xpablo} mmoverlap-obgp mmprecond \
        mmsolve "mmcolor --graph blocks"; do
        fails 1 'square' "mmget row-perm A.mtx | $tool"
        fails 1 '0 x 0' "printf '%%%%MatrixMarket matrix coordinate real general\n0 0 0\n' | $tool"
    done
}

@test "a damaged stream" {
    mmorder-xpablo --max-block 50 A.mtx | mmoverlap-obgp | mmprecond -o s
    for name in row-perm blocks precond precond.block.2.P; do
        fails 1 "$name" "sed '/attachment $name /{n;s/ [0-9]*/ 9999/}' s | mmsolve"
    done
    fails 1 'precond.block.2.D' "sed '/attachment precond.block.2.D /{n;s/ [^ ]*/ 0/}' s | mmsolve"
    fails 1 'precond.block.1.L' "sed 's/precond.block.1.L /precond.block.1.M /' s | mmsolve"
    fails 1 'damaged' "sed '/attachment cover /{n;d}' s | mmsolve"
    fails 1 'cores' "sed '/attachment blocks /{n;s/1/2/}' s | mmsolve"
    fails 1 'version' "sed 2d s | mmsolve"
    fails 1 'upgrade' "sed '2s/1/99/' s | mmsolve"
    mmscale -B A.mtx -o binary
    fails 1 'stray bytes' 'cat binary binary | mmsolve'
    printf X | dd of=binary bs=1 seek=5000 conv=notrunc status=none
    fails 1 'checksum' 'mmsolve binary'
}

@test "control characters in a file's name stay off the terminal" {
    fails 1 'a?[2J?b' "mmscale $(printf %q $'a\e[2J\nb')"
}

@test "running out of memory" {
    (ulimit -v 400000 && mmgen --version) || skip "the sanitizers need more address space"
    fails 5 'out of memory' 'ulimit -v 400000; mmgen poisson -n 400 --dim 3'
}

@test "METIS running out of memory" {
    (ulimit -v 400000 && mmgen --version) || skip "the sanitizers need more address space"
    if ldd "$(command -v mmorder-metis)" | grep blas; then skip "BLAS would not even load"; fi
    mmgen poisson -n 70 --dim 3 -B -o cube
    fails 5 'out of memory' 'ulimit -v 130000; mmorder-metis -j 1 cube'
    fails 5 'out of memory' 'ulimit -v 130000; mmorder-hid -j 1 cube'
}

@test "BLAS never hangs for want of address space" {
    (ulimit -v 400000 && mmgen --version) || skip "the sanitizers need more address space"
    mmgen poisson -n 16 --dim 3 -o cube
    for limit in 220000 260000 300000 340000 400000; do
        run timeout 60 bash -c "ulimit -v $limit; OMP_NUM_THREADS=1 exec mmsolve cube -p direct -o x"
        [ "$status" -eq 0 ] || [ "$status" -eq 5 ]
    done
}
