function r = doa(varargin)
%DOA Find the directions of sources at an array.
%   R = gridless.doa(Y, NAME, VALUE, ...) takes a row for each sensor and a column for each snapshot.
%   A vector is one snapshot, and NaN marks a missing sensor. At a linear array, a source at theta
%   advances the phase by 2*pi*spacing*sin(theta) from each grid position to the next.
%
%     r = gridless.doa(y, 'spacing', 0.5);
%     [r.lines.angle]
%
%   Options are name-value pairs. Case and underscores in a name do not matter, and [] is the default.
%     method            refined searches for lines by likelihood first, and RAM checks the result;
%                       ram is the paper's loop, and anm its first pass (default: refined)
%     solver            one of auto, sliding, interior, scs, scs-dual, admm (default: auto)
%     capon             start from Capon's weights, which suit many snapshots, if true
%     fill              also return the fitted signal, gaps filled, and its coefficients, if true
%     noise_std         the noise's deviation in each sample; 0 is noiseless (default: estimated)
%     eta               a bound on the norm of all the noise, in place of its deviation
%     indices           each row's position on the grid, from 0
%     length            the number of points on the grid (default: the last position plus 1)
%     rate              samples per unit of time; for doa, the snapshots a second (default: as a
%                       file states it, or for estimate 1)
%     spacing           the grid's step in wavelengths (default: 0.5)
%     covariance        the data is a sample covariance, the mean over so many snapshots
%     detrend           the degree of a polynomial to fit together with the lines
%     lines             the number of lines (default: a test decides)
%     false_alarm       the chance of a line where there is only noise (default: 0.01)
%     tolerance         each pass's relative gap (default: 1e-6; 1e-4 for scs, scs-dual and admm)
%     max_iterations    the most iterations in each pass (default: the solver's own limit)
%     max_passes        the most passes (default: 20)
%     timeout           stop after this long, with the best result so far, in seconds
%     calibration       each sensor's complex gain, which is divided out
%     array_error       the relative RMS error of a sensor's complex gain; 0 is a perfect array
%                       (default: estimated)
%     band              list only the lines in this range of frequencies; for doa, use only that
%                       part of the spectrum, as [low high] (default: all that a grid holds; at
%                       uneven times, up to half their cadence, or at least five times the frequency
%                       of clusters such as nights; for sound, what suits the array)
%     positions         each sensor's 1, 2 or 3 coordinates: in metres with a carrier or for a sound
%                       recording, and otherwise in wavelengths, as a row for each row of the data
%     circle            the sensors are evenly round a circle of this radius, the first on +x and
%                       the next towards +y
%     carrier           narrowband data's frequency, which puts the positions in metres
%     speed             the wave's speed in metres a second (default: that of light with a carrier,
%                       and 343 for a sound recording)
%     max_memory        refuse an estimate that may need more memory than this, in bytes (default:
%                       what the system has free)
%     effort            multiplies the search's budget for work (default: 1)
%     dynamic_range     seek no line so many decibels below the strongest (default: no limit)
%     sensing           the matrix through which the grid was sampled, with a row for each row of
%                       the data and a column for each point of the grid
%     manifold          the sensors' measured response, with a row for each sensor and a column for
%                       each of some evenly spaced azimuths, from 0 degrees round the circle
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
%     array_error       from doa: the relative RMS error of a sensor's gain, as given or estimated;
%                       0 if taken as perfect
%     band              the range of frequencies that was searched
%     background_share  the part of the data's variance that no line holds
%     search_complete   false if the budget for work, a timeout or a cancellation cut the search
%                       short
%     warning_codes     a stable short name for each of warnings, in the same order
%
%   R.lines is a struct array.
%     frequency         in the unit of rate; from doa, spacing*sin(angle)
%     frequency_stderr
%     amplitude         the root mean square over the snapshots
%     amplitude_stderr
%     phase             of the first snapshot at position 0, in radians
%     snr               in one sample, in decibels
%     angle             from doa: in degrees from broadside
%     angle_stderr
%     aliases           the other angles that give the same data
%     azimuth           from doa at an array that is not linear: in degrees from +x towards +y, from
%                       0 up to 360
%     azimuth_stderr
%     elevation         in degrees from the xy plane; not negative at an array in that plane
%     elevation_stderr
%     alias_azimuths    those of the other directions that the array cannot tell from this one
%     alias_elevations
%     kind              one of steady, damped, drifting and wide; a wide line has no phase
%     mean_frequency    weighted by power over the record; it differs from frequency only where a
%                       line drifts
%     width             a wide line's full width at half power, in the unit of frequency, or in
%                       degrees beside an azimuth
%     share             of the data's variance over the record; 0 for the offset
%     false_alarm       the chance that noise alone gives so strong a line anywhere in the search
%     distance          from doa: of a near source from the sensors' centroid, in their unit or else
%                       in wavelengths
%     distance_stderr
%     apparent_speed    from doa: how fast a sound crosses a flat array
%     apparent_speed_stderr
%     track             where frames are tracked, a number from 1 that the same line keeps from
%                       frame to frame
%
%   Bad input is an error whose identifier starts with 'gridless:'. If a pass misses its tolerance or
%   time runs out, the best result so far comes with the warning 'gridless:incomplete'.

% Code generated by go generate ./cmd/internal/schema. DO NOT EDIT.
r = gridless.internal.call_libram('doa', varargin{:});
end
