# Starts `bci serve` whenever you log on. It is a task and not a Windows service, because a service has no desktop for
# the person's window and cannot press keys.
param([string]$Folder = "$HOME\lab", [string]$Program = (Get-Command bci).Source)
$ErrorActionPreference = 'Stop'

$action = New-ScheduledTaskAction -Execute $Program -Argument 'serve' -WorkingDirectory $Folder
$trigger = New-ScheduledTaskTrigger -AtLogOn -User "$env:USERDOMAIN\$env:USERNAME"

# By default a task has a low priority, and ends after three days or when the laptop is unplugged.
$settings = New-ScheduledTaskSettingsSet -Priority 4 -ExecutionTimeLimit ([TimeSpan]::Zero) `
    -AllowStartIfOnBatteries -DontStopIfGoingOnBatteries -RestartCount 3 -RestartInterval (New-TimeSpan -Minutes 1)

Register-ScheduledTask -TaskName 'bci serve' -Action $action -Trigger $trigger -Settings $settings -Force
Start-ScheduledTask -TaskName 'bci serve'
