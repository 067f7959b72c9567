# Figure 8.
set multiplot layout 1,2 title "Eigenvalues for two stencils"
cases = "five+direct nine+direct"
do for [form in forms] {
    eval eigenvalues
}
unset multiplot
