using Bci.Core;
using Bci.Sessions.Settings;

namespace Bci.Sessions.Tests.Settings;

public class DeviceSettingsTests
{
    private const string Serial = "'name': 'a', 'kind': 'serial', 'address': 'COM3'";
    private const string Whole = Serial + ", 'on': { 'left': '1' }, 'off': '0'";

    [Theory]
    [InlineData("'name': 'a', 'on': { 'left': '1' }", "lacks the key 'kind'")]
    [InlineData(Serial + ", 'on': { 'left': '1' }", "nothing switches 'left' off")]
    [InlineData(Serial + ", 'on': { 'left': 1 }, 'off': '0'", "text in quotes")]
    [InlineData(Serial + ", 'on': { 'left': null }, 'off': '0'", "null at")]
    [InlineData(Serial + ", 'on': {}, 'off': '0'", "on must give a message")]
    [InlineData(Whole + ", 'format': 'hex'", "two hex digits")]
    [InlineData(Whole + ", 'maxOnMs': 0", "device 'a', maxOnMs is 0")]
    [InlineData(Whole + ", 'maxOn': 5", "maxOnMs")]
    [InlineData(Whole + ", 'offFor': { 'lfet': '0' }", "offFor names 'lfet'")]
    [InlineData(Whole + "}, {" + Whole, "two devices are named 'a'")]
    [InlineData("'name': 'a', 'kind': 'osc', 'address': '9000', 'on': { 'left': 'go' }, 'off': ''", "no OSC message")]
    [InlineData("'name': 'a', 'kind': 'udp', 'on': { 'left': 'go' }, 'off': ''", "address is missing")]
    [InlineData("'name': 'a', 'kind': 'keys', 'on': { 'left': 'Ctrl+A' }", "the key 'Ctrl'")]
    [InlineData("'name': 'a', 'kind': 'keys', 'on': { 'left': 'A' }, 'baud': 9600", "baud means nothing")]
    [InlineData("'name': 'a,b', 'kind': 'keys', 'on': { 'left': 'A' }", "the name cannot be used")]
    public void Load_BadDevice_NamesTheCause(string device, string expected)
    {
        using var folder = new TempFolder();
        string path = folder.File("runtime.json");
        File.WriteAllText(path, ("{ 'outputs': { 'devices': [{" + device + "}] } }").Replace('\'', '"'));

        Assert.Contains(expected, Assert.Throws<BadInputException>(() => RuntimeSettings.Load(path)).Message);
    }
}
