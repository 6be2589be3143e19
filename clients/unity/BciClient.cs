// A client of `bci serve` for Unity. Copy this file into Assets. It needs only .NET Standard 2.1 and C# 9.
#nullable enable

using System;
using System.Collections.Concurrent;
using System.Collections.Generic;
using System.IO;
using System.Net.Http;
using System.Net.Http.Headers;
using System.Net.WebSockets;
using System.Runtime.Serialization;
using System.Runtime.Serialization.Json;
using System.Text;
using System.Threading;
using System.Threading.Tasks;

namespace Bci.Unity
{
    /// <summary>The service has refused a request, or could not be reached. The message can be shown.</summary>
    public sealed class BciException : Exception
    {
        public BciException(string message, int status)
            : base(message) => Status = status;

        /// <summary>The HTTP status; 0 if nothing answered.</summary>
        public int Status { get; }
    }

    /// <summary>
    /// Await its calls from a MonoBehaviour, and read <see cref="Feedback"/> and <see cref="TryTakeCommand"/> in
    /// Update. It raises no event, so nothing of a game runs off the main thread.
    /// </summary>
    public sealed class BciClient : IDisposable
    {
        // A command that has waited this long, as in a loading screen, is no longer what the person means.
        private const double OldestCommandSeconds = 1;
        private const int MostCommands = 16;

        private readonly string _address;
        private readonly string _token;
        private readonly HttpClient _http = new HttpClient(new HttpClientHandler { UseProxy = false });
        private readonly ConcurrentQueue<Frame> _commands = new ConcurrentQueue<Frame>();
        private ClientWebSocket? _socket;
        private volatile Frame? _feedback;

        public BciClient(string token, string address = "http://127.0.0.1:8750")
        {
            _address = address.TrimEnd('/');
            _token = token;
            _http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", token);
            _http.Timeout = TimeSpan.FromMinutes(10);
        }

        public bool IsConnected => _socket?.State == WebSocketState.Open;

        /// <summary>Starts to receive feedback and commands. Call it again if the connection is lost.</summary>
        /// <param name="disarmOnClose">Whether the outputs are disarmed when the game ends or is cut off.</param>
        public async Task Connect(bool disarmOnClose = true)
        {
            _socket?.Dispose();
            _socket = new ClientWebSocket();
            _socket.Options.Proxy = null;
            _socket.Options.SetRequestHeader("Authorization", $"Bearer {_token}");
            string query = $"topics=feedback,commands&disarmOnClose={disarmOnClose}";
            try
            {
                var address = new Uri($"ws{_address["http".Length..]}/api/ws?{query}");
                await _socket.ConnectAsync(address, CancellationToken.None).ConfigureAwait(false);
            }
            catch (WebSocketException)
            {
                throw new BciException($"No service at {_address} takes this token. Is 'bci serve' running?", 0);
            }

            _ = Receive(_socket);
        }

        /// <summary>The evidence for a class, from 0 to 1. It is 0 while no fresh signal is being decoded.</summary>
        public float Feedback(string className)
        {
            Frame? frame = _feedback;
            bool isFresh = frame != null && frame.AgeSeconds < OldestCommandSeconds;
            return isFresh && frame!.Data.Feedback.TryGetValue(className, out float value) ? value : 0;
        }

        public bool TryTakeCommand(out string className)
        {
            while (_commands.TryDequeue(out Frame? frame))
            {
                if (frame.AgeSeconds < OldestCommandSeconds)
                {
                    className = frame.Data.Class;
                    return true;
                }
            }

            className = "";
            return false;
        }

        public Task Arm() => Call("POST", "arm");

        public Task Disarm() => Call("POST", "disarm");

        /// <summary>Ends the run. Its recording is kept.</summary>
        public Task Stop() => Call("POST", "stop");

        /// <summary>Starts a recorded run whose trials the game cues.</summary>
        /// <param name="control">"cued" gives one command a trial, and "self-paced" one at any time.</param>
        public Task StartTraining(string[] classes, string control = "cued") =>
            Call("POST", "training", $"{{\"classes\":{ToJson(classes)},\"control\":{ToJson(control)}}}");

        /// <summary>Call it as the cue is shown. It completes when the trial has ended, after 4 s.</summary>
        public async Task<Trial> RunTrial(string className)
        {
            string begun = await Call("POST", "training/trials", $"{{\"class\":{ToJson(className)}}}");
            return Parse<Trial>(await Call("GET", $"training/trials/{Parse<Trial>(begun).Number}/end"));
        }

        public Task Discard(Trial trial) => Call("POST", $"training/trials/{trial.Number}/discard");

        /// <summary>A usable model has taken over when this completes.</summary>
        public async Task<Training> Train() => Parse<Training>(await Call("POST", "training/train"));

        /// <summary>Calls any route, named without /api/, and gives its JSON.</summary>
        public async Task<string> Call(string method, string route, string? json = null)
        {
            using var request = new HttpRequestMessage(new HttpMethod(method), $"{_address}/api/{route}");
            request.Content = json == null ? null : new StringContent(json, Encoding.UTF8, "application/json");
            try
            {
                using HttpResponseMessage response = await _http.SendAsync(request).ConfigureAwait(false);
                string body = await response.Content.ReadAsStringAsync().ConfigureAwait(false);
                if (response.IsSuccessStatusCode)
                {
                    return body;
                }

                string reason = body.StartsWith('{') ? Parse<Refusal>(body).Error : response.ReasonPhrase;
                throw new BciException(reason, (int)response.StatusCode);
            }
            catch (HttpRequestException)
            {
                throw new BciException($"No service answers at {_address}. Start one with 'bci serve'.", 0);
            }
        }

        public void Dispose()
        {
            _socket?.Dispose();
            _http.Dispose();
        }

        private static T Parse<T>(string json)
        {
            using var text = new MemoryStream(Encoding.UTF8.GetBytes(json));
            return (T)Json<T>.Serializer.ReadObject(text);
        }

        private static string ToJson<T>(T value)
        {
            using var text = new MemoryStream();
            Json<T>.Serializer.WriteObject(text, value);
            return Encoding.UTF8.GetString(text.ToArray());
        }

        // It never comes back to the main thread, so the service's pings are answered even while a scene loads.
        private async Task Receive(ClientWebSocket socket)
        {
            byte[] buffer = new byte[65_536];
            int length = 0;
            try
            {
                while (socket.State == WebSocketState.Open && length < buffer.Length)
                {
                    var free = new ArraySegment<byte>(buffer, length, buffer.Length - length);
                    WebSocketReceiveResult part = await socket.ReceiveAsync(free, default).ConfigureAwait(false);
                    length += part.Count;
                    if (part.EndOfMessage && part.MessageType == WebSocketMessageType.Text)
                    {
                        Take(Parse<Frame>(Encoding.UTF8.GetString(buffer, 0, length)));
                        length = 0;
                    }
                }
            }
            catch (Exception failure) when (failure is WebSocketException || failure is OperationCanceledException)
            {
                // IsConnected tells the game.
            }
        }

        private void Take(Frame frame)
        {
            if (frame.Topic == "feedback")
            {
                _feedback = frame;
                return;
            }

            _commands.Enqueue(frame);
            if (_commands.Count > MostCommands)
            {
                _commands.TryDequeue(out _);
            }
        }

        private static class Json<T>
        {
            public static readonly DataContractJsonSerializer Serializer = new DataContractJsonSerializer(
                typeof(T),
                new DataContractJsonSerializerSettings { UseSimpleDictionaryFormat = true }
            );
        }

        [DataContract]
        private sealed class Refusal
        {
            [DataMember(Name = "error")]
            public string Error { get; set; } = "";
        }

        [DataContract]
        private sealed class Frame
        {
            [DataMember(Name = "topic")]
            public string Topic { get; set; } = "";

            [DataMember(Name = "time")]
            public double UnixSeconds { get; set; }

            [DataMember(Name = "data")]
            public FrameData Data { get; set; } = new FrameData();

            public double AgeSeconds => (DateTime.UtcNow - DateTime.UnixEpoch).TotalSeconds - UnixSeconds;
        }

        [DataContract]
        private sealed class FrameData
        {
            [DataMember(Name = "class")]
            public string Class { get; set; } = "";

            [DataMember(Name = "feedback")]
            public Dictionary<string, float> Feedback { get; set; } = new Dictionary<string, float>();
        }
    }

    [DataContract]
    public sealed class Trial
    {
        [DataMember(Name = "number")]
        public int Number { get; set; }

        /// <summary>"kept", "discarded", or "void" if the signal broke off in it.</summary>
        [DataMember(Name = "state")]
        public string State { get; set; } = "";
    }

    [DataContract]
    public sealed class Training
    {
        /// <summary>Whether the new model is better than chance, and has taken over.</summary>
        [DataMember(Name = "inUse")]
        public bool InUse { get; set; }

        /// <summary>Null if the training failed.</summary>
        [DataMember(Name = "verdict")]
        public Verdict? Verdict { get; set; }

        /// <summary>What this person can use today, or why the training failed.</summary>
        [DataMember(Name = "advice")]
        public string Advice { get; set; } = "";
    }

    [DataContract]
    public sealed class Verdict
    {
        [DataMember(Name = "trials")]
        public int Trials { get; set; }

        [DataMember(Name = "accuracy")]
        public double Accuracy { get; set; }

        [DataMember(Name = "text")]
        public string Text { get; set; } = "";
    }
}
