using System.Text.Json;
using System.Text.Json.Serialization;

namespace Bci.Formats.Hardware;

[JsonSourceGenerationOptions(JsonSerializerDefaults.Web)]
[JsonSerializable(typeof(DeviceProfile))]
[JsonSerializable(typeof(CapLayout))]
internal sealed partial class HardwareJson : JsonSerializerContext;
