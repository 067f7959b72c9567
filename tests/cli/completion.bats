#!/usr/bin/env bats
# Completion, as bash would call it.
# shellcheck source=tests/cli/common.bash
source "$BATS_TEST_DIRNAME/common.bash"
# shellcheck source=/dev/null
source "$BATS_TEST_DIRNAME/../../share/completion/mmkit.bash.in"

# offers LINE WORD...: at the end of the line, bash is offered just these, to follow any "=".
offers() {
    # shellcheck disable=SC2034 # the function reads them
    local COMP_LINE=$1 COMP_POINT=${#1} COMPREPLY=()
    _mmkit "${1%% *}" "${1##*[ =]}"
    echo "$1: ${COMPREPLY[*]}"
    [ "${COMPREPLY[*]}" = "${*:2}" ]
}

@test "every tool offers the options of its help" {
    for tool in "${READERS[@]%% *}"; do
        diff <(help_options "$tool") <("$tool" --complete - | sort -u)
    done
}

@test "options, their values and operands" {
    offers 'mmoverlap-obgp A.mtx --max-' --max-growth --max-degree
    offers 'mmscale --method ' product bottleneck symmetric equilibrate
    offers 'mmorder-xpablo --criterion t' tpablo1 tpablo2
    offers 'mmsolve -q --krylov=b' bicgstab
    offers 'mmgen -o x p' poisson parbilu1 parbilu2
    offers 'mmgen helmholtz --w' --wavelength
    offers 'mmget row-' row-perm row-scale
    offers 'mmget or' original
    offers 'mmput bl' blocks block-colors
}

@test "specs, to any depth" {
    offers 'mmsolve -p ilu' ilu ilut ilutp
    offers 'mmsolve -p schwarz,' schwarz,{variant,coarse,scale,presolve,local}=
    offers 'mmeig --precond=schwarz,variant=r' restricted
    offers 'mmprecond -p schwarz,local=block' block-jacobi block-gs
    offers 'mmsolve -p schwarz,local=ilut,local.d' ilut,local.drop=
    offers 'mmprobe --splitting saddle,schur=block-gs,schur.local=ict,schur.local.order=r' rcm
    offers 'mmsolve -p nonesuch,'
}

@test "file names are left to bash" {
    offers 'mmsolve '
    offers 'mmsolve -b '
    offers 'mmput blocks '
    offers 'mmget > '
}
