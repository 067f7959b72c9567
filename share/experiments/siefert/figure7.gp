# Figure 7, with the exact Schur complement for comparison.
set multiplot layout 1,2 title "Convergence under classic and structured probing"
cases = "classic+direct five+direct nine+direct exact+direct"
do for [form in forms] {
    eval convergence
}
unset multiplot
