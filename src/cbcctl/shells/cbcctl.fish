# Completion for cbcctl, which names the candidates itself. It exits with 1 where a file belongs.
function __cbcctl_complete
    set -l words (commandline -opc)
    set -l current (commandline -ct)
    $words[1] __complete $words[2..] "$current"; or __fish_complete_path "$current"
end
complete -c cbcctl -f -a '(__cbcctl_complete)'
