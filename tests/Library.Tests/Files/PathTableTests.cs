using BsController.Model;
using BsController.Simulation;

namespace BsController.Tests;

public sealed class PathTableTests
{
    [Fact]
    public void Drops_users_and_rays_keep_their_order_of_first_appearance()
    {
        var drops = PathTable.FromText("p", "drop,user,aod_deg,gain_db\n9,b,30,-70\n2,a,1,-60\n9,a,5,-Inf\n9,b,350,-80\n");

        Assert.Equal([2, 1], drops.Select(drop => drop.Users.Count));
        Assert.Equal([new(30, -70), new(-10, -80)], Assert.Single(drops[0].Users[0]).Rays);
        Assert.Equal([new(5, double.NegativeInfinity)], drops[0].Users[1][0].Rays);
    }

    [Fact]
    public void Rows_of_one_time_form_a_snapshot()
    {
        var user = PathTable.FromText("p", """
            drop;user;aod_deg;gain_db;delay_ns;time_s;doppler_hz
            0;0;10;-70;1.234,5;0,5;-20
            0;0;20;-71;0;0;30
            0;0;30;-72;0;0,50;0
            """)[0].Users[0];

        Assert.Equal([0, 0.5], user.Select(snapshot => snapshot.TimeSeconds));
        Assert.Equal([new(10, -70, 1234.5, -20), new(30, -72, 0, 0)], user[1].Rays);
    }

    [Fact]
    public void A_delay_in_another_unit_is_not_silently_dropped() => Assert.Contains(
        "did you mean delay_ns?",
        Assert.Throws<InputException>(() => PathTable.FromText("p", "drop,user,aod_deg,gain_db,delay_us\n0,0,0,0,1")).Message);
}
