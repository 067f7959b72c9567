# Figure 10.
set multiplot layout 1,2 title "Convergence with complete and incomplete factors of S"
cases = "five+direct five+ilu greedy+direct greedy+ilu nine+direct nine+ilu"
do for [form in forms] {
    eval convergence
}
unset multiplot
