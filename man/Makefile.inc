dist_man_MANS = \
	man/mmcolor.1 \
	man/mmconvert.1 \
	man/mmeig.1 \
	man/mmgen.1 \
	man/mmget.1 \
	man/mminfo.1 \
	man/mmorder-amd.1 \
	man/mmorder-hid.1 \
	man/mmorder-metis.1 \
	man/mmorder-rcm.1 \
	man/mmorder-stripes.1 \
	man/mmorder-upablo.1 \
	man/mmorder-xpablo.1 \
	man/mmoverlap-obgp.1 \
	man/mmprecond.1 \
	man/mmprobe.1 \
	man/mmput.1 \
	man/mmscale.1 \
	man/mmsolve.1 \
	man/mmsolve-mpi.1 \
	man/mmspy.1 \
	man/mmkit.5 \
	man/mmkit.7 \
	man/mmkit-auto.7 \
	man/mmkit-bench.7 \
	man/mmkit-internals.7 \
	man/mmkit-precond.7
