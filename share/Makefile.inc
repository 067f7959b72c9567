include share/bench/Makefile.inc

exampledir = $(pkgdatadir)/examples
dist_example_DATA = share/examples/solve_csr.c

# The experiments are installed as they lie.
EXTRA_DIST += share/experiments
experiment_files = cd $(srcdir)/share && find experiments -type f \
    \( -name Makefile -o -name '*.mk' -o -name '*.awk' -o -name '*.gp' -o -path '*/paper/*' \
       -o -name collection.tsv \)

# bash-completion loads the file that is named for a command, so each tool has a link.
completiondir = $(datadir)/bash-completion/completions
completion_DATA = share/completion/mmkit
tool_names = $(bin_PROGRAMS:bin/%$(EXEEXT)=%)
share/completion/mmkit: share/completion/mmkit.bash.in Makefile
	$(AM_V_GEN)$(MKDIR_P) $(@D) && \
	    sed 's/@TOOLS[@]/$(tool_names)/' $(srcdir)/share/completion/mmkit.bash.in >$@
EXTRA_DIST += share/completion/mmkit.bash.in
CLEANFILES += $(completion_DATA)

install-data-hook:
	for file in $$($(experiment_files)); do \
	    $(MKDIR_P) "$(DESTDIR)$(pkgdatadir)/$${file%/*}" && \
	    $(INSTALL_DATA) "$(srcdir)/share/$$file" "$(DESTDIR)$(pkgdatadir)/$$file" || exit; \
	done
	cd "$(DESTDIR)$(completiondir)" && \
	    for tool in $(tool_names); do rm -f $$tool && $(LN_S) mmkit $$tool || exit; done

uninstall-hook:
	for file in $$($(experiment_files)); do rm -f "$(DESTDIR)$(pkgdatadir)/$$file"; done
	for tool in $(tool_names); do rm -f "$(DESTDIR)$(completiondir)/$$tool"; done
