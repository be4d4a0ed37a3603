BENCH_VENV := build/bench-venv

.PHONY: bench-venv bench-release

bench-venv: $(BENCH_VENV)/requirements.txt ## CVXPY, SCS and NumPy for `ram-bench baseline`, in build/bench-venv

# The copy records what was installed.
$(BENCH_VENV)/requirements.txt: bench/requirements.txt
	@$(SETUP) python
	python3 -m venv $(BENCH_VENV)
	$(BENCH_VENV)/bin/pip install --quiet --disable-pip-version-check -r $<
	cp $< $@

RELEASED_COMMIT := 3362e10
RELEASED_TREE   := build/released
ROUNDS          ?= 9

bench-release: scs ## time this tree against the released commit, in turns; needs the git history
	rm -rf $(RELEASED_TREE) && mkdir -p $(RELEASED_TREE)/bench/release
	git archive -o $(RELEASED_TREE).tar $(RELEASED_COMMIT) && tar -xf $(RELEASED_TREE).tar -C $(RELEASED_TREE)
	cp -R bench/release/job bench/release/worker $(RELEASED_TREE)/bench/release
	go build -C $(RELEASED_TREE) -tags '$(TAGS)' -o ../worker-released ./bench/release/worker
	go build -tags '$(TAGS)' -o build/worker ./bench/release/worker
	OPENBLAS_NUM_THREADS=1 go run -tags '$(TAGS)' ./bench/release -rounds $(ROUNDS) build/worker-released build/worker
