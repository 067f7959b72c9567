# Figure 9.
set multiplot layout 1,2 title "Eigenvalues with complete and incomplete factors of S"
cases = "nine+direct nine+ilu"
do for [form in forms] {
    eval eigenvalues
}
unset multiplot
