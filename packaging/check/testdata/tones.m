% Prints the frequencies of two close tones.
t = 2 * pi * (0:63) / 1000;
r = gridless.estimate(exp(100i * t) + 0.5 * exp(108i * t + 1i), 'rate', 1000, 'solver', 'scs');
fprintf('%g\n', r.lines.frequency);
