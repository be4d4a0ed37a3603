function build(prefix)
%BUILD Compile the MEX file, once.
%   gridless.build(PREFIX) links it with the libram whose include/ and lib/ are in the folder PREFIX,
%   which must stay there. The default is the archive or installation that holds this package, or
%   in a clone, what `make libram` has built.
here = fileparts(mfilename('fullpath'));
if nargin == 0
    prefix = fullfile(here, '..', '..', 'build', 'libram');
    if ~exist(prefix, 'dir')
        prefix = fullfile(here, '..', '..', '..', '..');  % this is share/gridless/matlab/+gridless
    end
end
[found, folder] = fileattrib(char(prefix));
if ~found || ~exist(fullfile(folder.Name, 'include', 'ram.h'), 'file')
    error('gridless:build', 'gridless.build: %s has no include/ram.h; run make libram, or name the folder', prefix);
end
lib = fullfile(folder.Name, 'lib');
out = fullfile(here, '+internal');
common = {['-I' fullfile(folder.Name, 'include')], fullfile(out, 'libram_mex.c'), ['-L' lib], '-lram'};
if exist('OCTAVE_VERSION', 'builtin')
    if mex(common{:}, ['-Wl,-rpath,' lib], '-o', fullfile(out, 'libram_mex.mex'))
        error('gridless:build', 'gridless.build: the compiler failed');
    end
else
    mex(common{:}, ['LDFLAGS=$LDFLAGS -Wl,-rpath,"' lib '"'], '-outdir', out);
end
rehash;
end
