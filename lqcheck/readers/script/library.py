"""What is known of MATLAB's other functions: not their values, but what they may change.

A function cannot touch its caller's variables, apart from those in `CHANGE_ANYTHING` and from
global ones. A script can, and a statement that is a bare name may be one.
"""

DESIGNS = ("lqr", "lqr2", "lqi", "lqry", "care", "icare", "lqrd")
DISCRETE_DESIGNS = ("dlqr", "dlqry", "dare", "idare")
UNREAD_DESIGNS = ("are", "lqg", "LQR", "gcare")

REACH_INTO_CALLER = {"assignin", "evalin"}
CHANGE_ANYTHING = REACH_INTO_CALLER | {"eval", "evalc", "run", "source", "keyboard", "uiopen"}
CHANGE_ANYTHING |= {"uiload", "uiimport", "v2struct", "struct2var", "struct2vars", "struct2ws"}
CLEARS = ("clear", "clearvars")
CLEAR_OPTIONS = {"all", "variables", "global", "classes"}
DECLARATIONS = ("global", "persistent", "syms")
ASSUMPTIONS = ("real", "positive", "complex", "integer", "rational", "clear", "unreal")  # of syms

TRANSFER_FUNCTIONS = ("tf", "zpk", "zp2ss")

# These are no scripts, and call no function of the user's, so they change no variable at all.
_COMMANDS = """
    addpath ans axes axis beep box cd cla clc clf close colorbar colormap commandwindow date dbstop
    diary disp display doc drawnow echo error figure format fprintf gca gcf grid help hold home
    input legend line loglog mkdir more nargin nexttile num2str pause pkg plot plot3 print printf
    pwd rand randn rng rotate3d save saveas semilogx semilogy set sgrid sgtitle shg sprintf stairs
    subplot sympref text tic tiledlayout title toc ver version view warning who whos workspace
    xlabel xlim ylabel ylim zlabel zoom assert exist clock datetime digits simulink
    sisotool rltool ltiview controlSystemDesigner datacursormode matlabroot mfilename fileparts
    fullfile path savepath dir ls what which mat2str int2str strcat xline yline assume pretty
"""
_NUMERICAL = """
    acker bode c2d chol damp dcgain eig expm feedback imag impulse initial kalman lqe
    lsim lyap margin minreal null nyquist place pole pzmap rlocus roots series sigma sort
    sqrtm ss2tf step stepinfo svd tzero zero solve i j Inf inf NaN nan end bodemag nichols isstable
    isctrb isobsv canon cond eigs gram pzplot bandwidth
"""
HARMLESS = {*_COMMANDS.split(), *_NUMERICAL.split(), *TRANSFER_FUNCTIONS}
HARMLESS |= {*DESIGNS, *DISCRETE_DESIGNS, *CLEARS, *DECLARATIONS, "ss", "dss", "ssdata", "~"}
