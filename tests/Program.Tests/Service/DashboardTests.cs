using BsController.HardwareAbstraction;
using PuppeteerSharp;

namespace BsController.Tests;

public sealed class DashboardTests : ServiceTest
{
    private const string Markup = "<img src=x onerror=\"document.title='owned'\">";

    [Fact]
    public async Task The_page_is_live_loads_nothing_from_outside_and_keeps_names_as_text()
    {
        await using var browser = await Puppeteer.LaunchAsync(new()
        {
            ExecutablePath = Needs.Program("chromium"),
            Timeout = 120_000,
            Args =
            [
                "--disable-gpu",
                "--disable-quic",
                "--disable-component-update",
                .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : (string[])[],
            ],
        });
        await using var page = await browser.NewPageAsync();
        var (errors, requests) = (new List<string>(), new List<string>());
        page.DefaultTimeout = 120_000;
        page.PageError += (_, error) => errors.Add(error.Message);
        page.Console += (_, line) => errors.Add(line.Message.Text);
        page.Request += (_, request) => requests.Add(request.Request.Url);
        await page.SetViewportAsync(new() { Width = 1400, Height = 900 });

        await page.GoToAsync(Station.Service.HttpAddress.ToString());
        await Shows("#state", "running");
        Assert.Equal("8,2,3,1", await page.EvaluateExpressionAsync<string>(
            "['.antenna', '.beam', '.loop', '#rates canvas'].map(selector => document.querySelectorAll(selector).length).join()"));
        await page.WaitForExpressionAsync(
            "document.querySelector('.spectrum').getBBox().width + document.querySelector('.beam').getBBox().width > 30");

        await Station.Do("user", "add", Markup);
        await Station.Do("lease", "acquire", "--holder", Markup);
        Station.Service.Station.Engine.Trip(new("test-fault", Markup, "Do this about it.", FaultSeverity.Fatal));
        await Shows("#faults", "Do this about it.");
        foreach (var place in new[] { "#users", "#beams", "#badges", "#faults" })
        {
            await Shows(place, Markup);
        }

        Assert.Equal(("BsController", 0), (await page.GetTitleAsync(), await page.EvaluateExpressionAsync<int>("document.images.length")));
        Assert.All(requests, url => Assert.StartsWith(Station.Service.HttpAddress.ToString(), url));
        Assert.Empty(errors);

        await RestartAsync();
        await Shows("#state", "no connection");

        Task Shows(string selector, string text) =>
            page.WaitForFunctionAsync("(selector, text) => document.querySelector(selector).textContent.includes(text)", selector, text);
    }
}
