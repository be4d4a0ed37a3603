function run_tests(file)
% Runs a file of Octave tests, and exits with 1 unless there are some and all pass.
[passed, count] = test(file, 'quiet', stdout);
printf('%d passed, %d failed\n', passed, count - passed);
exit(passed < max(count, 1));
end
