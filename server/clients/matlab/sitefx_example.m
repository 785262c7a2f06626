% Lists the plugins, computes an H/V curve and inverts it. Start `sitefx serve` first.
server = sitefx.Client();
for plugin = server.plugins()
    fprintf('plugin %s: %s\n', plugin{1}.name, plugin{1}.role);
end

model = struct('thickness', 20, 'vp', [500 1800], 'vs', [200 800], 'density', [1800 2200]);
curve = server.forward('dfa-fullwave', model, logspace(0, 1, 40));
fprintf('hv %.17g %.17g\n', [curve.frequency; curve.value]);

work.targets = struct('curve', curve);
work.options = struct('depth', 20, 'layers', 1);
result = server.wait(server.submit('invert', work));
fprintf('vs30 %.0f m/s (%.0f to %.0f), %s\n', result.vs30.value, result.vs30.low, ...
        result.vs30.high, result.vs30.grade);
