function r = estimate(varargin)
%ESTIMATE Find the spectral lines in few, gappy, noisy samples.
%   R = gridless.estimate(Y, NAME, VALUE, ...) takes a vector of samples, or a matrix with a row for
%   each sample and a column for each snapshot or channel. NaN marks a gap. In real data each cosine
%   is listed once. With 'axes', Y is an array of any dimensions, and a line has a frequency on each
%   of those axes.
%
%     r = gridless.estimate(y, 'rate', 1000);
%     [r.lines.frequency]
%
%   Options are name-value pairs. Case and underscores in a name do not matter, and [] is the default.
%     method            refined searches for lines by likelihood first, and RAM checks the result;
%                       ram is the paper's loop, and anm its first pass (default: refined)
%     solver            one of auto, sliding, interior, scs, scs-dual, admm (default: auto)
%     capon             start from Capon's weights, which suit many snapshots, if true
%     complex           treat real data as complex, so that a cosine is two lines, if true
%     fill              also return the fitted signal, gaps filled, and its coefficients, if true
%     noise_std         the noise's deviation in each sample; 0 is noiseless (default: estimated)
%     eta               a bound on the norm of all the noise, in place of its deviation
%     indices           each row's position on the grid, from 0
%     length            the number of points on the grid (default: the last position plus 1)
%     rate              samples per unit of time; for doa, the snapshots a second (default: as a
%                       file states it, or for estimate 1)
%     covariance        the data is a sample covariance, the mean over so many snapshots
%     detrend           the degree of a polynomial to fit together with the lines
%     lines             the number of lines (default: a test decides)
%     false_alarm       the chance of a line where there is only noise (default: 0.01)
%     tolerance         each pass's relative gap (default: 1e-6; 1e-4 for scs, scs-dual and admm)
%     max_iterations    the most iterations in each pass (default: the solver's own limit)
%     max_passes        the most passes (default: 20)
%     timeout           stop after this long, with the best result so far, in seconds
%     noise_model       white, coloured (its spectrum is fitted with the lines), or auto to have the
%                       data decide (default: auto)
%     outliers          auto leaves out spikes and clipped samples, and reports them; keep fits
%                       every sample (default: auto)
%     known             frequencies that are fitted as they are, and always listed
%     band              list only the lines in this range of frequencies; for doa, use only that
%                       part of the spectrum, as [low high] (default: all that a grid holds; at
%                       uneven times, up to half their cadence, or at least five times the frequency
%                       of clusters such as nights; for sound, what suits the array)
%     times             each row's time, in place of a grid: in any order, with repeats allowed
%     errors            each row's standard deviation
%     group             each row's label, such as its instrument; each gets its own offset and noise
%     model             auto gives a line a decay, a drift or a width where a test asks for it;
%                       steady, damped, drifting and wide hold for every line (default: auto)
%     max_memory        refuse an estimate that may need more memory than this, in bytes (default:
%                       what the system has free)
%     effort            multiplies the search's budget for work (default: 1)
%     dynamic_range     seek no line so many decibels below the strongest (default: no limit)
%     onset             auto leaves out the rows before a signal begins, and counts time from there;
%                       none fits every row (default: auto)
%     families          auto ties the harmonics of a periodic wave to one fundamental; none fits
%                       each line by itself (default: auto)
%     fundamental       frequencies near which a family is known to have its fundamental
%     axes              the axes of the array that carry frequencies (the others are snapshots),
%                       counted from 1
%     shape             the lengths of a grid with several axes, whose cells in row-major order are
%                       the data's rows or the sensing matrix's columns
%     rates             the grid's points per unit of each axis (default: 1)
%     coordinates       each row's place on each axis, for samples that lie on no grid, as a row for
%                       each row of the data
%     sensing           the matrix through which the grid was sampled, with a row for each row of
%                       the data and a column for each point of the grid
%
%   R is a struct. Its positions and rows count from 0, and a value that cannot be had is NaN.
%     method
%     status            one of converged, pass_limit, tolerance_missed, timeout and canceled
%     length            the grid's points
%     observed          the rows that were used
%     snapshots
%     is_real           the data was treated as real, so each cosine is listed once
%     noise_std         in each sample, as given or estimated
%     residual_norm     of the observed data less the fit
%     seconds
%     lines             ascending in frequency, angle or azimuth
%     passes
%     warnings          where the answer should not be trusted
%     signal            length by snapshots: the fit, with its gaps filled
%     coefficients      lines by snapshots: each line's s
%     noise_model       white or coloured
%     outliers          the rows that were left out as spikes or as clipped, from 0
%     band              the range of frequencies that was searched
%     trend_degree      that of a polynomial trend that the data asked for, or 0
%     candidates        lines that miss the test, but would hold at least 5% of the variance
%     background_share  the part of the data's variance that no line holds
%     onset             the row from which the signal was fitted, or 0; time counts from it
%     search_complete   false if the budget for work, a timeout or a cancellation cut the search
%                       short
%     families          the periodic waves, ascending in fundamental; their harmonics are among the
%                       lines
%     sinad_db          the strongest line's power over that of all else but the offset, in decibels
%     sfdr_db           the strongest line's power over that of the next strongest, in decibels
%     warning_codes     a stable short name for each of warnings, in the same order
%     shape             the lengths of a grid with several axes, whose cells length counts
%
%   R.lines is a struct array.
%     frequency         in the unit of rate; from doa, spacing*sin(angle)
%     frequency_stderr
%     amplitude         the root mean square over the snapshots
%     amplitude_stderr
%     phase             of the first snapshot at position 0, in radians
%     snr               in one sample, in decibels
%     decay             the envelope is amplitude*exp(-decay*t); 0 for a steady line
%     decay_stderr
%     q                 pi*frequency/decay
%     q_stderr
%     drift             the frequency at time t is frequency + drift*t
%     drift_stderr
%     envelope_of       always NaN, since a tone that is gated or wavers is one wide line
%     certified         every pass met its tolerance, on a problem that held this line; those hold
%                       only steady ones
%     kind              one of steady, damped, drifting and wide; a wide line has no phase
%     mean_frequency    weighted by power over the record; it differs from frequency only where a
%                       line drifts
%     width             a wide line's full width at half power, in the unit of frequency, or in
%                       degrees beside an azimuth
%     share             of the data's variance over the record; 0 for the offset
%     false_alarm       the chance that noise alone gives so strong a line anywhere in the search
%     family            its place in families, from 0
%     harmonic          its multiple of that fundamental
%     frequencies       with several axes, one for each axis; frequency is the first
%     frequencies_stderr
%     decays            likewise the decay along each axis, or none for a steady line
%     decays_stderr
%     widths            a wide line's width on the axis along which it wanders, and 0 on the others
%     track             where frames are tracked, a number from 1 that the same line keeps from
%                       frame to frame
%
%   R.families is a struct array too. That of a line L is R.families(L.family + 1).
%     fundamental       the wave's frequency, whether or not it has a line there
%     fundamental_stderr
%     harmonics         how many of the lines belong to it
%     share             those lines' part of the data's variance
%     thd_db            the power of its higher harmonics over that of the first, in decibels; NaN
%                       without a first
%
%   Bad input is an error whose identifier starts with 'gridless:'. If a pass misses its tolerance or
%   time runs out, the best result so far comes with the warning 'gridless:incomplete'.

% Code generated by go generate ./cmd/internal/schema. DO NOT EDIT.
r = gridless.internal.call_libram('estimate', varargin{:});
end
