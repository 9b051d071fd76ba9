<!-- Document_property_query: the properties of a representation. -->
<cases point="PDTnet" section="3.11.17" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="size, format, content and location">
    <query xsi:type="svc:Document_query">
      <Next_query xsi:type="svc:Document_version_query">
        <Next_query xsi:type="svc:Document_representation_query">
          <Next_query xsi:type="svc:Document_property_query"/>
          <Id>DRW-100-2-PDF</Id>
        </Next_query>
        <Id>2</Id>
      </Next_query>
      <Document_id>DRW-100</Document_id>
    </query>
    <values of="id(//Representation_format)/Data_format">PDF</values>
    <values of="id(//Document_representation/Content)/Detail_level">production level</values>
    <values of="id(//Common_location)/Location_name">drawing vault</values>
    <holds>id(//Page_count)/Value_component = 3</holds>
    <lacks>//Data_format[. = 'paper']</lacks>
  </case>
</cases>
