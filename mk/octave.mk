# The binding for MATLAB and Octave; docs/reference/matlab.md explains it.

OCTAVE := octave-cli --norc --quiet --no-history
# The tests build a copy, so that they leave a user's own MEX file alone.
OCTAVE_TEST := build/test-octave

.PHONY: octave octave-tools test-octave

octave-tools:
	@$(SETUP) octave

octave: libram octave-tools ## the binding for Octave, in matlab/
	$(OCTAVE) --path matlab --eval 'gridless.build'

test: test-octave

# It compares all the languages.
test-python: octave-tools

test-octave: test-libram octave-tools ## the tests of the MATLAB binding, in Octave
	rm -rf $(OCTAVE_TEST)
	mkdir -p $(OCTAVE_TEST)
	cp -R matlab/+gridless $(OCTAVE_TEST)
	CFLAGS='-std=c99 -Wall -Wextra -Werror' $(OCTAVE) --path $(OCTAVE_TEST) --eval 'gridless.build("$(C_TEST)")'
	$(OCTAVE) --path $(OCTAVE_TEST):matlab/tests --eval 'run_tests("matlab/tests/binding.tst")'
